use uplift_lte::{Cell, Cluster, CyclicPrefix, Grid, Pusch, Subframe, Transmission, TransportBlock};
use uplift_model::{Model, ScFdma};
use uplift_radio::{ChannelFilter, Complex32, Emissions, Evm, EvmMeter, Overlap, cross_fade};

use crate::meters::spectrum;
use crate::{error_db, filtered, tones};

/// Two subframes of QPSK on `prbs`, as grids and as plain samples.
fn subframes(cell: &Cell, prbs: Cluster) -> [(Grid, Vec<Complex32>); 2] {
    [0, 1].map(|tti| {
        let bytes = uplift_lte::transport_block_size(5, prbs.count, 1).unwrap() / 8;
        let pusch = Pusch::new(prbs, [TransportBlock::new(5, vec![0x5a; bytes])]);
        let grid = Model::new().render(cell, &Subframe::new(tti, [Transmission::new(0x46, pusch)]), 1).unwrap();
        let mut samples = Vec::new();
        ScFdma::new(cell).unwrap().modulate(&grid, 0, &mut samples).unwrap();
        (grid, samples.iter().map(|sample| Complex32::new(sample.re as f32, sample.im as f32)).collect())
    })
}

fn measured(cell: &Cell, prbs: Cluster, shaped: bool) -> (Emissions, Evm) {
    let sent = subframes(cell, prbs);
    let (mut signal, mut rate) = (Vec::new(), cell.sample_rate() as f64);
    if shaped {
        let mut overlap = Overlap::new(cell.samples_per_subframe(), uplift_command::Shaping::of(cell.n_rb).fade / 2);
        for (_, samples) in &sent {
            let mut burst = vec![Complex32::ZERO; samples.len() + uplift_command::Shaping::of(cell.n_rb).fade];
            cross_fade(cell, samples, 0, &mut burst);
            overlap.add(&burst, &mut signal);
        }
        overlap.finish(&mut signal);
        (signal, rate) = (filtered(ChannelFilter::new(cell), &signal, 5000), 2.0 * rate);
    } else {
        sent.iter().for_each(|(_, samples)| signal.extend(samples));
    }
    assert_eq!(signal.len() as f64, rate * 2e-3);
    let mut meter = EvmMeter::new(cell, rate);
    signal.chunks(signal.len() / 2).zip(&sent).for_each(|(samples, (grid, _))| meter.add(samples, grid, 0));
    (Emissions::of(&spectrum(&signal, rate).unwrap(), cell.n_rb, Emissions::UE_POWER_DBM), meter.evm().unwrap())
}

#[test]
fn every_bandwidth_meets_its_targets_at_the_edges_and_in_full() {
    for n_rb in Cell::BANDWIDTHS {
        let mut extended = Cell::new(1, n_rb);
        extended.cp = CyclicPrefix::Extended;
        let normal = Cell::new(1, n_rb);
        for (cell, first, count) in [(normal, 0, 1), (normal, n_rb - 1, 1), (normal, 0, n_rb), (extended, 0, 1)] {
            let (emissions, evm) = measured(&cell, Cluster::new(first, count), true);
            let case = format!("{count} PRB from {first} of {n_rb}, {:?}: {emissions:?} {evm:?}", cell.cp);
            assert!(emissions.aclr_db.unwrap() >= 55.0 && emissions.mask_margin_db.unwrap() >= 3.0, "{case}");
            assert!(evm.early <= 0.01 && evm.late <= 0.01, "{case}");
        }
    }
}

#[test]
fn the_plain_signal_is_exact_and_misses_the_mask() {
    let (emissions, evm) = measured(&Cell::new(1, 25), Cluster::new(0, 1), false);
    assert!(emissions.mask_margin_db.unwrap() < 0.0, "{emissions:?}");
    assert!(evm.early < 1e-6 && evm.late < 1e-6, "{evm:?}");
}

#[test]
fn the_filter_is_flat_in_the_band_and_has_no_delay() {
    for n_rb in Cell::BANDWIDTHS {
        let cell = Cell::new(1, n_rb);
        let rate = cell.sample_rate() as f64;
        for step in -10..=10 {
            let hz = 9e3 * n_rb as f64 * f64::from(step);
            let input = tones(&[hz], rate, 256.0 / rate);
            let output = filtered(ChannelFilter::new(&cell), &input, 7);
            assert_eq!(output, filtered(ChannelFilter::new(&cell), &input, 300));
            // An error of -29 dB is a gain within 0.3 dB.
            let error = error_db(&output[64..448], &tones(&[hz], 2.0 * rate, 256.0 / rate)[64..448]);
            assert!(error < -29.0, "{n_rb} PRB, {hz} Hz: {error} dB");
        }
    }
}
