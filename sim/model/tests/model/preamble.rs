//! The waveform of the PRACH.

use std::f64::consts::TAU;

use uplift_lte::{Cell, Complex64, Prach, PrachConfig, Subframe, Transmission};
use uplift_model::Preambles;

/// Every part of one preamble, joined.
fn waveform(cell: &Cell, tti: u64, prach: Prach) -> Vec<Complex64> {
    let part = |(tti, part)| {
        let mut samples = vec![Complex64::ZERO; cell.samples_per_subframe()];
        Preambles::new().add(cell, &Subframe::new(tti, [Transmission::new(1, part)]), &mut samples).unwrap();
        samples
    };
    (tti..).zip(prach.parts(cell)).flat_map(part).collect()
}

/// The values are those of a second implementation, whose formats 0 to 3 agree with srsRAN_4G.
#[test]
fn each_format_has_its_known_samples() {
    for (n_rb, tdd, [index, root, zone, offset], high_speed, tti, [preamble, f_ra], span, [re, im]) in [
        (50, None, [15, 239, 12, 5], true, 4029, [50, 0], 0..13872, [-7.6151, -2.3023]),
        (15, None, [26, 163, 7, 7], true, 6885, [30, 0], 0..5700, [0.4672, -9.4360]),
        (15, Some(0), [36, 817, 4, 8], false, 9453, [17, 1], 0..6924, [3.4799, -4.4453]),
        (6, None, [55, 659, 0, 0], false, 2467, [22, 0], 0..4386, [-4.5699, 3.8175]),
        (15, Some(5), [53, 99, 5, 8], false, 5851, [61, 1], 3236..3804, [-2.1860, -2.7734]),
    ] {
        let (mut cell, mut config, mut prach) =
            (Cell::new(1, n_rb), PrachConfig::new(index, root, zone), Prach::new(preamble));
        (config.frequency_offset, config.high_speed, prach.frequency_index) = (offset, high_speed, f_ra);
        (cell.tdd, cell.prach) = (tdd, Some(config));
        let samples = waveform(&cell, tti, prach);
        assert!((samples[span.end - 101] - Complex64::new(re, im)).norm() < 1e-4, "{config:?}");
        assert!(samples.iter().enumerate().all(|(n, sample)| span.contains(&n) == (sample.norm() > 0.0)));
    }
}

#[test]
fn a_preamble_is_the_double_sum_of_the_standard() {
    let mut cell = Cell::new(1, 15);
    cell.prach = Some(PrachConfig::new(51, 0, 1));
    let samples = waveform(&cell, 1, Prach::new(3));
    // Format 3 on PRB 0, with u = 129 and C_v = 3 * 13.
    let x = |n: usize| Complex64::cis(-TAU * (129 * (n + 39) * (n + 40) / 2 % 839) as f64 / 839.0);
    let dft = |k: usize| (0..839).map(|n| x(n) * Complex64::cis(-TAU * (n * k) as f64 / 839.0)).sum::<Complex64>();
    let tones: Vec<_> = (0..839).map(dft).collect();
    for n in [0, 2627, 3839, 3840, 8771] {
        let time = (8.0 * n as f64 - 21_024.0) / 30.72e6;
        let tone = |k: usize| tones[k] * Complex64::cis(TAU * (k as f64 + 7.0 + 12.0 * (-90.0 + 0.5)) * 1250.0 * time);
        let expected = (0..839).map(tone).sum::<Complex64>() * 72f64.sqrt() / 839.0;
        assert!((samples[n] - expected).norm() < 1e-8, "sample {n}");
    }
}
