//! The preamble detector, on preambles from the model.

use std::f64::consts::TAU;

use num_complex::Complex64;
use uplift_lte::{Cell, Prach, PrachConfig, Subframe, Transmission};
use uplift_model::Preambles;
use uplift_receiver::PrachDetector;

fn cell(config_index: usize, root: usize, zone: usize, high_speed: bool) -> Cell {
    let (mut cell, mut config) = (Cell::new(1, 25), PrachConfig::new(config_index, root, zone));
    (config.high_speed, config.frequency_offset) = (high_speed, 4);
    cell.prach = Some(config);
    cell
}

/// The sum of preambles that begin in subframe 1, each with its delay in samples and its frequency offset.
fn received(cell: &Cell, sent: &[(usize, usize, f64)]) -> Vec<Complex64> {
    let length = cell.samples_per_subframe();
    let mut sum = vec![Complex64::ZERO; 4 * length];
    for &(preamble, delay, hz) in sent {
        for part in Prach::new(preamble).parts(cell) {
            let mut samples = vec![Complex64::ZERO; length];
            let subframe = Subframe::new(1 + part.part as u64, [Transmission::new(1, part)]);
            Preambles::new().add(cell, &subframe, &mut samples).unwrap();
            for (n, sample) in (part.part * length + delay..).zip(samples) {
                sum[n] += sample * Complex64::cis(TAU * hz * n as f64 / cell.sample_rate() as f64);
            }
        }
    }
    sum
}

fn assert_finds_only(cell: &Cell, sent: &[(usize, usize, f64)]) {
    let found = PrachDetector::new(cell).unwrap().detect(1, 0, &[received(cell, sent)]).unwrap();
    assert!(found.iter().map(|it| it.preamble).eq(sent.iter().map(|it| it.0)), "{sent:?}: {found:?}");
    for (detection, (_, delay, _)) in found.iter().zip(sent) {
        assert!((detection.delay_us - *delay as f64 / 7.68).abs() < 0.3, "{sent:?}: {found:?}");
    }
}

#[test]
fn several_preambles_of_each_format_are_found_and_timed() {
    for config_index in [3, 19, 35, 51] {
        assert_finds_only(
            &cell(config_index, 128, 5, false),
            &[(0, 0, 0.0), (17, 31, 0.0), (18, 150, 0.0), (63, 77, 0.0)],
        );
    }
    let mut short = cell(51, 3, 6, false);
    short.tdd = Some(1);
    assert_finds_only(&short, &[(5, 9, 0.0), (40, 60, 0.0)]);
}

#[test]
fn all_preambles_of_one_root_are_found_at_once() {
    assert_finds_only(&cell(3, 22, 1, false), &Vec::from_iter((0..64).map(|preamble| (preamble, 0, 0.0))));
}

#[test]
fn the_images_of_a_frequency_offset_are_not_taken_for_preambles() {
    for root in [22, 100, 384, 700] {
        assert_finds_only(&cell(3, root, 1, false), &[(32, 20, 350.0)]);
        for hz in [-1340.0, 625.0, 1400.0] {
            assert_finds_only(&cell(3, root, 0, true), &[(2, 20, hz)]);
        }
    }
}

#[test]
fn silence_gives_nothing_and_bad_input_is_refused() {
    let cell = cell(3, 22, 1, false);
    let (detector, silence) = (PrachDetector::new(&cell).unwrap(), received(&cell, &[]));
    assert_eq!(detector.detect(1, 0, &[&silence]).unwrap(), []);
    assert!(detector.detect(2, 0, &[&silence]).unwrap_err().to_string().contains("subframe 1"));
    assert!(detector.detect(1, 0, &[&silence[..100]]).is_err());
    assert!(PrachDetector::new(&Cell::new(1, 25)).is_err());
}
