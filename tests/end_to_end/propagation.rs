//! The channel and the noise that `uplift run` puts into the samples, against theory and against `uplift link`.

use std::f64::consts::TAU;

use uplift::lte::Complex64;

use crate::radio::{meta, samples};
use crate::support::{Folder, error_db, floats};

fn scenario(link: &str, count: usize) -> String {
    format!(
        "cell = {{ id = 1, n_rb = 6 }}\n[[ue]]\nrnti = 1\nlink = {{ {link} }}\n\
         subframe = {{ tti = 0, count = {count}, period = 1, pusch = {{ prbs = [0, 6], tb = {{ mcs = 5, data = {{ pn = 23 }} }} }} }}"
    )
}

/// One antenna's samples, on the scale on which a subcarrier has a power of 1.
fn heard(folder: &Folder, options: &str) -> Vec<Complex64> {
    let samples = samples(folder, options);
    let scale = meta(folder, "iq")["global"]["uplift:scale"].as_f64().unwrap();
    samples.iter().map(|sample| sample / scale).collect()
}

fn power(samples: &[Complex64]) -> f64 {
    samples.iter().map(Complex64::norm_sqr).sum::<f64>() / samples.len() as f64
}

#[test]
fn the_noise_has_the_stated_power_in_each_subcarrier_at_any_rate() {
    let folder = Folder::with(&scenario("", 20));
    for (options, rate) in [("", 1.92e6), ("--shape", 3.84e6), ("--rate 2.5e6", 2.5e6)] {
        let (clean, noisy) = (heard(&folder, options), heard(&folder, &format!("{options} --snr 7 --antennas 1")));
        let noise: Vec<_> = noisy.iter().zip(clean).map(|(noisy, clean)| noisy - clean).collect();
        let snr_db = 10.0 * (rate / 15e3 / power(&noise)).log10();
        assert!((snr_db - 7.0).abs() < 0.08, "{options}: {snr_db} dB");
    }
}

#[test]
fn a_delay_and_a_frequency_offset_are_exact() {
    // 3.125 µs are six samples.
    let folder = Folder::with(&scenario("timing_offset_us = 3.125, frequency_offset_hz = -625.0", 5));
    let sent =
        (0..).zip(heard(&folder, "")).map(|(n, sample)| sample * Complex64::cis(-TAU * 625.0 * f64::from(n) / 1.92e6));
    let error = error_db(&heard(&folder, "--antennas 1")[6..], &sent.take(5 * 1920 - 6).collect::<Vec<_>>());
    assert!(error < -80.0, "{error} dB");
}

/// Over half a second, a gain with a Doppler shift of 300 Hz takes about 300 independent values.
#[test]
fn fading_keeps_the_power_and_has_the_classical_spectrum() {
    let folder = Folder::with(&scenario("", 500));
    let sent = heard(&folder, "");
    assert!((power(&heard(&folder, "--channel ETU300 --antennas 1")) / power(&sent) - 1.0).abs() < 0.15);

    folder.ok("run s.toml --iq two --channel RAYLEIGH300 --seed 5");
    let scale = meta(&folder, "two-port0")["global"]["uplift:scale"].as_f64().unwrap();
    let correlate = |a: &[Complex64], b: &[Complex64]| a.iter().zip(b).map(|(a, b)| a * b.conj()).sum::<Complex64>();
    let [first, second] = [0, 1].map(|antenna| {
        let samples = floats(&folder.read(&format!("two-port{antenna}.sigmf-data")));
        // A gain for each 0.1 ms.
        let gains = samples.chunks(192).zip(sent.chunks(192));
        gains.map(|(heard, sent)| correlate(heard, sent) / correlate(sent, sent) / scale).collect::<Vec<_>>()
    });
    assert!((power(&first) - 1.0).abs() < 0.2 && (power(&second) - 1.0).abs() < 0.2);
    assert!(correlate(&first, &second).norm() / 5000.0 < 0.2);
    // J0(2π 300 Hz t) at 0.5, 1.3 and 2 ms.
    for (lag, bessel) in [(5, 0.790), (13, -0.023), (20, -0.402)] {
        let found = correlate(&first[lag..], &first).re / correlate(&first, &first).re;
        assert!((found - bessel).abs() < 0.1, "{lag}: {found}");
    }
}

#[test]
fn decode_loses_as_many_blocks_as_link() {
    const BLOCKS: usize = 600;
    let folder = Folder::with(&scenario("", BLOCKS));
    for (channel, snr_db) in [("AWGN", -4.2), ("ETU300", -2.5)] {
        let options = format!("--channel {channel} --snr {snr_db}");
        let expected =
            folder.json(&format!("link s.toml {options} --trials {}", 2 * BLOCKS))["block_error"].as_f64().unwrap();
        folder.ok(&format!("run s.toml --iq iq {options}"));
        let found = folder.run("decode s.toml iq --json").expect(1).json()["errors"].as_f64().unwrap() / BLOCKS as f64;
        // Three standard deviations of the difference.
        let allowed = 3.0 * (expected * (1.0 - expected) * 1.5 / BLOCKS as f64).sqrt();
        assert!(
            (0.1..0.9).contains(&expected) && (found - expected).abs() < allowed,
            "{channel}: {found}, not {expected}"
        );
    }
}
