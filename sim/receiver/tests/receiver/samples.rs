use std::f64::consts::TAU;

use num_complex::Complex64;
use uplift_lte::{Cell, Cluster, CyclicPrefix, Grid, Srs};
use uplift_model::ScFdma;
use uplift_receiver::{Demodulator, Error, Expectation, Receiver};

use crate::air::{Air, TTI, from_separate_ues};

fn modulate(cell: &Cell, grid: &Grid) -> Vec<Vec<Complex64>> {
    let mut ports = vec![Vec::new(); grid.ports()];
    (0..).zip(&mut ports).for_each(|(port, samples)| ScFdma::new(cell).unwrap().modulate(grid, port, samples).unwrap());
    ports
}

#[test]
fn demodulation_gives_the_grid_back() {
    let mut air = Air::new(2, 0.0);
    for (n_rb, cp) in [(6, CyclicPrefix::Normal), (15, CyclicPrefix::Extended), (75, CyclicPrefix::Normal)] {
        (air.cell.n_rb, air.cell.cp) = (n_rb, cp);
        let grid = air.carry(&[]);
        let back = Demodulator::new(&air.cell).unwrap().demodulate(&modulate(&air.cell, &grid)).unwrap();
        assert!(grid.as_slice().iter().zip(back.as_slice()).all(|(a, b)| (a - b).norm() < 1e-9));
    }
}

#[test]
fn a_late_signal_with_an_echo_is_received_at_any_scale() {
    let mut air = Air::new(2, 30.0);
    let sent = from_separate_ues([air.pusch(Cluster::new(2, 20), &[22], 1)]);
    let grid = air.carry(&sent);
    for scale in [1e-9, 1e9] {
        // 1.0 and 3.4 us at this sample rate.
        let late = |samples: &[Complex64], n: usize, by| n.checked_sub(by).map_or(Complex64::ZERO, |n| samples[n]);
        let echo = |s: &Vec<_>| (0..s.len()).map(|n| (late(s, n, 8) + late(s, n, 26) * 0.5) * scale).collect();
        let antennas: Vec<Vec<_>> = modulate(&air.cell, &grid).iter().map(echo).collect();
        let received = Demodulator::new(&air.cell).unwrap().demodulate(&antennas).unwrap();
        let receiver = Receiver::new(&air.cell, TTI, &[Expectation::like(&sent[0])]).unwrap();
        let reception = receiver.receive(&received).unwrap().remove(0).unwrap();
        assert!(reception.channel == sent[0].channel && reception.evm < 0.04, "{}", reception.evm);
    }
}

#[test]
fn a_pilot_that_turns_once_across_a_window_is_still_detected() {
    let mut air = Air::new(1, 20.0);
    let sent = from_separate_ues([Srs::new(2)]);
    let mut grid = air.carry(&sent);
    (0..).zip(grid.symbol_mut(0, 13)).for_each(|(k, value)| *value *= Complex64::cis(-TAU * f64::from(k) / 48.0));
    let receiver = Receiver::new(&air.cell, TTI, &[Expectation::like(&sent[0])]).unwrap();
    assert!(receiver.receive(&grid).unwrap()[0].as_ref().unwrap().evm < 0.12);
}

#[test]
fn input_of_the_wrong_shape_is_refused() {
    let cell = Cell::new(1, 6);
    let short = Demodulator::new(&cell).unwrap().demodulate(&[[Complex64::ONE; 100]]);
    assert_eq!(short, Err(Error::SampleCount { found: 100, expected: 1920 }));
    let receiver = Receiver::new(&cell, 0, &[]).unwrap();
    assert!(matches!(receiver.receive(&Grid::new(&Cell::new(1, 15), 1)), Err(Error::GridShape { .. })));
    assert!(receiver.receive(&Grid::new(&cell, 9)).unwrap_err().to_string().contains("1 to 8"));
}
