//! `uplift run` for a radio: shaping, rates, loops and the players' formats.

use std::f64::consts::TAU;

use serde_json::{Value, json};
use uplift::lte::Complex64;

use crate::support::{Folder, error_db, floats};

/// Two subframes that fill a band of 1.08 MHz.
const SCENARIO: &str = "cell = { id = 1, n_rb = 6 }\n[[ue]]\nrnti = 1\n\
    subframe = { tti = 0, count = 2, period = 1, pusch = { prbs = [0, 6], tb = { mcs = 5, data = { pn = 9 } } } }";

pub fn meta(folder: &Folder, stem: &str) -> Value {
    serde_json::from_slice(&folder.read(&format!("{stem}.sigmf-meta"))).unwrap()
}

/// The samples of `run s.toml` with `options`.
pub fn samples(folder: &Folder, options: &str) -> Vec<Complex64> {
    folder.ok(&format!("run s.toml --iq iq {options}"));
    floats(&folder.read("iq.sigmf-data"))
}

/// Lines `-reach..=reach` of the Fourier series of a signal that repeats.
fn lines(period: &[Complex64], reach: i32) -> Vec<Complex64> {
    let count = period.len() as f64;
    let line = |k: i32| {
        let turn = Complex64::cis(-TAU * f64::from(k) / count);
        period.iter().rev().fold(Complex64::ZERO, |sum, sample| sum * turn + sample) / count
    };
    (-reach..=reach).step_by(7).map(line).collect()
}

#[test]
fn a_loop_has_the_same_band_at_every_rate() {
    let folder = Folder::with(SCENARIO);
    for shape in ["", "--shape"] {
        // The lines are 500 Hz apart.
        let expected = lines(&samples(&folder, &format!("--loop {shape}")), 1080);
        for (rate, count) in [("1.2MHz", 2400), ("2e6", 4000), ("10001000", 20_002)] {
            let resampled = samples(&folder, &format!("--loop {shape} --rate {rate}"));
            assert_eq!(resampled.len(), count);
            let error = error_db(&lines(&resampled, 1080), &expected);
            assert!(error < -70.0, "{shape} {rate}: {error} dB");
        }
    }
}

#[test]
fn a_loop_is_the_middle_of_three_runs() {
    let one_frame = SCENARIO.replace("count = 2, period = 1", "count = 10, period = 1").replace("{ pn = 9 }", "'0'");
    let one_frame = one_frame.replace("'0'", &format!("'{}'", "5a".repeat(63)));
    let looped = samples(&Folder::with(&one_frame), "--shape --rate 2.5e6 --loop");
    let thrice = samples(&Folder::with(&one_frame.replace("count = 10", "count = 30")), "--shape --rate 2.5e6");
    assert!(error_db(&looped, &thrice[25_000..50_000]) < -120.0);
}

#[test]
fn shaping_keeps_the_time_and_the_level_on_any_number_of_threads() {
    let folder = Folder::with(SCENARIO);
    let (plain, shaped) = (samples(&folder, ""), samples(&folder, "--shape --threads 3"));
    assert_eq!(shaped, samples(&folder, "--shape --threads 1"));
    assert_eq!((shaped.len(), &meta(&folder, "iq")["global"]["core:sample_rate"]), (7680, &json!(3_840_000)));
    let error = |first: usize| error_db(&shaped.iter().copied().skip(first).step_by(2).collect::<Vec<_>>(), &plain);
    assert!(error(0) < -18.0 && error(1) > -8.0, "{} and {} dB", error(0), error(1));
}

#[test]
fn each_player_gets_its_own_integers() {
    let folder = Folder::with(SCENARIO);
    let parts: Vec<f64> = samples(&folder, "").iter().flat_map(|sample| [sample.re, sample.im]).collect();
    let scale = meta(&folder, "iq")["global"]["uplift:scale"].as_f64().unwrap();
    type Read = fn(&[u8]) -> f64;
    let players: [(&str, &str, usize, f64, Read); 3] = [
        ("hackrf", "ci8", 1, 128.0, |bytes| (bytes[0] as i8).into()),
        ("bladerf", "ci16_le", 2, 2048.0, |bytes| i16::from_le_bytes([bytes[0], bytes[1]]).into()),
        ("keysight", "ci16_be", 2, 32768.0, |bytes| i16::from_be_bytes([bytes[0], bytes[1]]).into()),
    ];
    for (player, datatype, size, full_scale, read) in players {
        folder.shell(&format!("uplift run s.toml --iq - --iq-format {player} > bare")).expect(0);
        folder.ok(&format!("run s.toml --iq file --iq-format {player}"));
        let (bytes, global) = (folder.read("bare"), &meta(&folder, "file")["global"]);
        assert!(bytes == folder.read("file.sigmf-data") && bytes.len() == size * parts.len());
        assert!(bytes.chunks(size).zip(&parts).all(|(got, part)| (read(got) - part * full_scale).abs() <= 0.5));
        assert_eq!(global["core:datatype"], datatype);
        assert_eq!(global["uplift:scale"], scale * full_scale / f64::from(1 << (8 * size - 1)));
    }
}

#[test]
fn a_wv_file_states_its_levels_and_its_length() {
    let folder = Folder::with(SCENARIO);
    let powers: Vec<f64> = samples(&folder, "").iter().map(Complex64::norm_sqr).collect();
    folder.ok("run s.toml --iq exact --iq-format ci16_le");
    folder.ok("run s.toml --iq arb.wv --iq-format wv");
    let (file, data) = (folder.read("arb.wv"), folder.read("exact.sigmf-data"));
    let (tags, rest) = file.split_at(file.len() - data.len() - 1);
    assert!(rest == [&data[..], b"}"].concat());
    let tags = str::from_utf8(tags).unwrap().strip_prefix("{TYPE:SMU-WV,0}{CLOCK:1920000}{LEVEL OFFS:").unwrap();
    let (mean, peak) = tags.strip_suffix("}{SAMPLES:3840}{WAVEFORM-15361:#").unwrap().split_once(',').unwrap();
    for (stated, power) in
        [(mean, powers.iter().sum::<f64>() / 3840.0), (peak, powers.iter().fold(0.0, |a, b| b.max(a)))]
    {
        assert!((stated.parse::<f64>().unwrap() + 10.0 * power.log10()).abs() < 0.002, "{stated}");
    }
}

#[test]
fn the_metadata_has_the_frequency_and_a_rate_that_is_not_whole() {
    let folder = Folder::with(SCENARIO);
    assert_eq!(samples(&folder, "--frequency 1747.5MHz --rate 3333333.333").len(), 6667);
    let meta = meta(&folder, "iq");
    assert_eq!(meta["captures"], json!([{ "core:sample_start": 0, "core:frequency": 1_747_500_000 }]));
    assert_eq!(meta["global"]["core:sample_rate"], 3_333_333.333);
    let second = &meta["annotations"][1];
    assert_eq!([&second["core:sample_start"], &second["core:freq_lower_edge"]], [&json!(3333), &json!(1746.96e6)]);
}

#[test]
fn what_a_radio_cannot_get_is_refused_by_name() {
    let folder = Folder::with(SCENARIO);
    for (arguments, words) in [
        ("s.toml --iq iq --rate 1e6", &["--rate 1000000", "6 PRB", "1101600"][..]),
        ("s.toml --iq iq --rate fast", &["--rate", "23.04e6"]),
        ("s.toml --iq iq --rate 2000001 --loop", &["rate = 2000001", "1000 Hz"]),
        ("s.toml --shape", &["--shape", "--iq"]),
        ("s.toml --iq - --json", &["standard output"]),
        ("s.toml --iq - --frequency 1e9", &["--frequency", "SigMF"]),
        ("examples/mimo-20mhz.toml --iq - --iq-format ci8", &["ports = 4", "ci8"]),
        ("examples/mimo-20mhz.toml --iq - --iq-format wv", &["ports = 4", "wv"]),
        ("examples/two-pucch-groups.toml --iq -", &["--carrier"]),
        ("examples/two-pucch-groups.toml --iq iq --frequency 1e9", &["1 value for 2 carriers"]),
    ] {
        let refused = folder.run(&format!("run {arguments}")).expect(2).saying(words);
        assert!(refused.stdout.is_empty() && folder.names().is_empty(), "{arguments}");
    }
}
