//! The model against the standard's equations, summed term by term.

use std::f64::consts::TAU;

use uplift_coding::Encoder;
use uplift_lte::{Cell, Complex64, CyclicPrefix, Grid, Modulation, PucchFormat, Transmission, legal_widths};
use uplift_model::{ScFdma, constellation};

use crate::{correlation, distance, occupied, pucch, pusch, render, with};

#[test]
fn constellations_are_those_of_the_tables() {
    for (modulation, scale, bits, i, q) in [
        (Modulation::Qpsk, 2.0, 0b01, 1.0, -1.0),
        (Modulation::Qam16, 10.0, 0b0001, 1.0, 3.0),
        (Modulation::Qam16, 10.0, 0b1010, -3.0, 1.0),
        (Modulation::Qam64, 42.0, 0b000000, 3.0, 3.0),
        (Modulation::Qam64, 42.0, 0b000111, 1.0, 7.0),
        (Modulation::Qam64, 42.0, 0b111000, -5.0, -3.0),
    ] {
        let points = constellation(modulation);
        assert!((points[bits] * f64::sqrt(scale) - Complex64::new(i, q)).norm() < 1e-12);
        assert!((correlation(points, points).re / points.len() as f64 - 1.0).abs() < 1e-12);
    }
}

#[test]
fn every_width_is_a_unitary_dft_of_the_coded_bits() {
    let cell = Cell::new(3, 100);
    for n_prb in legal_widths(100) {
        let (pusch, m) = (pusch(100 - n_prb, n_prb, 0, 1), 12 * n_prb);
        let bits = Encoder::new().encode(&cell, 0, &Transmission::new(1, pusch.clone())).unwrap()[0].clone();
        let level = |bit| if bits.get(bit) { -0.5f64.sqrt() } else { 0.5f64.sqrt() };
        let d = |i: usize| Complex64::new(level(2 * i), level(2 * i + 1));
        let z = |k| (0..m).map(|i| d(11 * m + i) * Complex64::cis(-TAU * (i * k % m) as f64 / m as f64)).sum();
        let want: Vec<_> = (0..m).step_by(11).map(|k| Complex64::unscale(&z(k), (m as f64).sqrt())).collect();
        let got: Vec<_> = render(&cell, 0, pusch).symbol(0, 13)[1200 - m..].iter().copied().step_by(11).collect();
        assert!(distance(&got, &want) < 1e-11, "{n_prb} PRB");
    }
}

/// A phase that is rounded before its whole turns are dropped spoils this first, at the largest root.
#[test]
fn the_longest_zadoff_chu_sequence_has_no_autocorrelation() {
    let cell = Cell::new(29, 100);
    let pusch = pusch(0, 100, 0, 1);
    let alpha = pusch.dmrs(&cell, 0, 0)[0].sequence.shift;
    let grid = render(&cell, 0, pusch);
    let base: Vec<_> = grid.symbol(0, 3).iter().enumerate().map(|(n, r)| r / (alpha * n).to_complex()).collect();
    assert!(distance(&base[1193..], &base[..7]) < 1e-12);
    for lag in [1, 2, 600] {
        assert!(correlation(&base[..1193], &[&base[lag..1193], &base[..lag]].concat()).norm() < 1e-11);
    }
}

#[test]
fn format_5_codes_fill_alternate_subcarriers() {
    for code in 0..2 {
        let grid = render(&Cell::new(3, 6), 0, with(pucch(PucchFormat::F5, 0, "1011"), |p| p.cdm_index = code));
        let power = |parity| grid.symbol(0, 0).iter().skip(parity).step_by(2).map(Complex64::norm_sqr).sum::<f64>();
        assert!((power(code) - 12.0).abs() < 1e-12 && power(1 - code) < 1e-24);
    }
}

#[test]
fn distributed_mapping_spaces_the_same_values() {
    let cell = Cell::new(3, 15);
    let localized = render(&cell, 0, pusch(2, 4, 12, 1));
    let spaced = with(pusch(2, 4, 12, 1), |p| (p.scheme.distributed_spacing, p.scheme.distributed_offset) = (3, 2));
    let distributed = render(&cell, 0, spaced);
    for symbol in 0..14 {
        let got: Vec<_> = (0..48).map(|i| distributed.symbol(0, symbol)[24 + 2 + 3 * i]).collect();
        assert_eq!(got, localized.symbol(0, symbol)[24..72]);
        assert_eq!(occupied(&distributed, 0, symbol), occupied(&localized, 0, symbol));
    }
}

/// TS 36.211 5.6, with time counted from the end of each prefix.
#[test]
fn the_waveform_is_the_sum_of_its_tones() {
    for (n_rb, size, cp) in [(6, 128, CyclicPrefix::Normal), (15, 256, CyclicPrefix::Extended)] {
        let cell = with(Cell::new(3, n_rb), |cell| cell.cp = cp);
        let grid = render(&cell, 0, pusch(0, n_rb, 22, 2));
        let mut want = Vec::new();
        for symbol in 0..cell.symbols() {
            let prefix = match (cp, symbol) {
                (CyclicPrefix::Extended, _) => 64,
                (_, 0 | 7) => 10,
                _ => 9,
            };
            want.extend((-prefix..size).map(|n| {
                let tone = |k: usize| TAU * (k as f64 - 6.0 * n_rb as f64 + 0.5) * f64::from(n) / f64::from(size);
                grid.symbol(1, symbol).iter().enumerate().map(|(k, a)| a * Complex64::cis(tone(k))).sum::<Complex64>()
            }));
        }
        let mut got = vec![Complex64::ONE];
        ScFdma::new(&cell).unwrap().modulate(&grid, 1, &mut got).unwrap();
        assert!(distance(&got, &want) < 1e-10);
    }
}

#[test]
fn a_grid_of_another_cell_or_without_the_port_is_not_modulated() {
    let (cell, samples) = (Cell::new(1, 6), &mut Vec::new());
    let mut modulator = ScFdma::new(&cell).unwrap();
    assert_eq!(modulator.modulate(&Grid::new(&cell, 1), 1, samples).unwrap_err().key, "grid");
    assert_eq!(modulator.modulate(&Grid::new(&Cell::new(1, 15), 1), 0, samples).unwrap_err().key, "grid");
    assert_eq!(ScFdma::new(&Cell::new(1, 7)).unwrap_err().key, "cell.n_rb");
}
