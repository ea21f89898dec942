//! The emitted DFT under Verilator, against rustfft.

mod bench;

use std::f64::consts::TAU;

use bench::{DESIGN, Frame, VENDOR_CYCLES, error_db, measure, period, transform};
use num_complex::Complex64;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use uplift_dft::{Dft, Size, widths};
use uplift_primitives::emit;
use uplift_verilator::Design;

/// For any input. Random QAM does better.
const LIMIT_DB: f64 = -66.0;

/// The errors of the manual's table, by size.
fn published_errors_db() -> Vec<f64> {
    let page = include_str!("../../../../docs/figures.md").split_once("## The DFT").unwrap().1;
    page.lines().filter_map(|row| row.strip_suffix(" |")?.rsplit_once("| ")?.1.parse().ok()).collect()
}

#[test]
fn every_size_is_accurate_and_takes_one_clock_per_sample() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let published = published_errors_db();
    assert_eq!(published.len(), widths().count());
    for ((blocks, vendor), published) in widths().zip(VENDOR_CYCLES).zip(published) {
        let outcomes = measure(blocks, &mut rng);
        // One lost bit costs 6 dB, or somewhat less in an early pass.
        let error = error_db(&outcomes);
        assert!((error - published).abs() < 0.2 && error <= -72.0, "{blocks} blocks: {error:.1} dB");
        assert_eq!(period(&outcomes), (12 * blocks) as f64);
        assert!(period(&outcomes) <= vendor as f64);
        assert!(outcomes[0].last_bin - outcomes[0].first_sample <= 41 * blocks as u64 + 250);
    }
}

#[test]
fn full_scale_input_does_not_overflow() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let rail = |positive: bool| if positive { 65535.0 } else { -65536.0 };
    let mut frames = Vec::new();
    for blocks in widths() {
        let size = 12 * blocks;
        // A clipped tone puts as much as can be into one bin.
        for bin in [0, 1, size / 4, rng.random_range(0..size)] {
            frames.push(Frame::new(blocks, |n| {
                let (sin, cos) = (TAU * (n * bin) as f64 / size as f64 + 3.9).sin_cos();
                Complex64::new(rail(cos > 0.0), rail(sin > 0.0))
            }));
        }
        frames.push(Frame::new(blocks, |_| Complex64::new(rail(rng.random()), rail(rng.random()))));
    }
    for (frame, outcome) in frames.iter().zip(transform(&mut DESIGN.simulator(), &frames, 0.0, 0.0)) {
        assert!(error_db(&[outcome]) <= LIMIT_DB, "{} points", frame.samples.len());
    }
}

/// Every size up to `max_blocks` in random order, with short frames and bypassed ones in between.
fn mixed_frames(max_blocks: usize, rng: &mut ChaCha8Rng) -> Vec<Frame> {
    let mut sizes: Vec<usize> = widths().filter(|&blocks| blocks <= max_blocks).collect();
    sizes.shuffle(rng);
    let mut frames = Vec::new();
    for blocks in sizes {
        frames.push(Frame::qam(blocks, rng));
        for _ in 0..*[0, 0, 1, 40].choose(rng).unwrap() {
            frames.push(Frame::qam(rng.random_range(1..=2), rng));
        }
        let mut bypassed = Frame { size: Size::BYPASS, ..Frame::qam(blocks, rng) };
        bypassed.samples.truncate(12 * rng.random_range(1..=blocks));
        frames.push(bypassed);
    }
    frames
}

#[test]
fn sizes_change_from_frame_to_frame_under_gaps_and_stalls() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for (gaps, stalls) in [(0.0, 0.0), (0.5, 0.1), (0.0, 0.7)] {
        let frames = mixed_frames(100, &mut rng);
        for outcome in transform(&mut DESIGN.randomised(4), &frames, gaps, stalls) {
            assert!(error_db(&[outcome]) <= LIMIT_DB);
        }
    }
}

#[test]
fn alternating_the_two_largest_sizes_costs_nothing() {
    let mut rng = ChaCha8Rng::seed_from_u64(5);
    let frames: Vec<Frame> = (0..10).map(|k| Frame::qam([100, 96][k % 2], &mut rng)).collect();
    assert_eq!(period(&transform(&mut DESIGN.simulator(), &frames, 0.0, 0.0)), (1200.0 + 1152.0) / 2.0);
}

#[test]
fn one_clock_of_reset_forgets_frames_under_way() {
    let mut rng = ChaCha8Rng::seed_from_u64(6);
    let mut sim = DESIGN.simulator();
    let ports = ["frames_valid", "samples_valid", "frames_data"].map(|name| sim.port(name).unwrap());
    for clocks in [5, 130, 700] {
        sim.reset().unwrap();
        ports.iter().zip([1, 1, 5 << 6 | 5]).for_each(|(&port, value)| sim.set(port, value));
        (0..clocks).for_each(|_| sim.tick());
        ports.iter().for_each(|&port| sim.set(port, 0));
        assert!(error_db(&transform(&mut sim, &[Frame::qam(9, &mut rng)], 0.0, 0.0)) <= LIMIT_DB);
    }
}

#[test]
fn a_narrow_build_leaves_out_passes_and_still_transforms() {
    let design = Design::build(&emit(Dft::new(6), "dft"), "dft").unwrap();
    let frames = mixed_frames(6, &mut ChaCha8Rng::seed_from_u64(7));
    assert!(error_db(&transform(&mut design.randomised(8), &frames, 0.2, 0.2)) <= LIMIT_DB);
}
