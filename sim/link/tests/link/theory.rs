//! A scheduling request at one antenna is a test of 2 complex dimensions against 166, whose error rates are known in
//! closed form. These tests take in the whole chain: model, SNR, channel, despreading and the noise estimate.

use uplift_link::{Count, Metric, Sweep};

use crate::{link, ue};

const TRIALS: u64 = 10_000;

/// The elements of a PRB pair, and those left to the noise estimate once each slot's gain is fitted.
const ELEMENTS: f64 = 168.0;
const SPARE: f64 = ELEMENTS - 2.0;

/// The chance that a gamma variable of integer `shape` exceeds `ratio` times one of shape [`SPARE`].
fn exceeds(shape: usize, ratio: f64) -> f64 {
    let mut term = (1.0 + ratio).powf(-SPARE);
    let terms = (0..shape).map(|i| {
        let next = term * (SPARE + i as f64) / (i as f64 + 1.0) * ratio / (1.0 + ratio);
        std::mem::replace(&mut term, next)
    });
    terms.sum()
}

/// The ratio that noise exceeds once in a hundred times.
fn threshold() -> f64 {
    let halve = |(low, high): (f64, f64), _| {
        let middle = (low + high) / 2.0;
        if exceeds(2, middle) > 0.01 { (middle, high) } else { (low, middle) }
    };
    (0..50).fold((0.0, 1.0), halve).0
}

#[track_caller]
fn assert_agrees(count: Count, expected: f64) {
    let deviation = (expected * (1.0 - expected) / count.out_of as f64).sqrt();
    assert!((count.rate() - expected).abs() < 3.5 * deviation, "{} against {expected}", count.rate());
}

fn check(channel: &str, snrs_db: &[f64], detection: impl Fn(f64) -> f64) {
    let mut sweep = Sweep::new(snrs_db, TRIALS);
    sweep.antennas = 1;
    for point in link(&ue(1, "", r#"pucch = { format = "1", resource = 3 }"#), channel).run(&sweep).unwrap().points {
        assert_agrees(point.total[&Metric::MissedSr], 1.0 - detection(ELEMENTS * 10f64.powf(point.snr_db / 10.0)));
        assert_agrees(point.total[&Metric::FalseSr], 0.01);
    }
}

#[test]
fn in_awgn_detection_follows_the_noncentral_f_distribution() {
    check("AWGN", &[-16.0, -13.0, -11.0], |energy| {
        let poisson = |j: usize| (1..=j).fold((-energy).exp(), |chance, i| chance * energy / i as f64);
        (0..80).map(|j| poisson(j) * exceeds(2 + j, threshold())).sum()
    });
}

#[test]
fn in_rayleigh_fading_detection_follows_the_sum_of_two_exponentials() {
    // Both slots see the same gain, so one dimension holds all the signal and the other only noise.
    check("RAYLEIGH0", &[-10.0, 0.0], |energy| {
        ((1.0 + energy) * exceeds(1, threshold() / (1.0 + energy)) - exceeds(1, threshold())) / energy
    });
}
