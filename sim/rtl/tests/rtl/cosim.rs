//! The driver and the emitted Verilog against the golden model.

use std::sync::{LazyLock, Mutex, PoisonError};

use uplift_command::{Build, Status};
use uplift_driver::{Driver, Settings, Survey};
use uplift_lte::{Cell, Cluster, Complex64, Pucch, PucchFormat, Srs, Subframe, Transmission};
use uplift_model::{Model, ScFdma};
use uplift_pipeline::cosim::{GRID_LIMIT_DB, WAVEFORM_LIMIT_DB, WORST_MARGIN_DB};
use uplift_rtl::Rtl;

use crate::random::Random;

/// One core for all tests: emitting it takes longer than most of them, and anything left over in it would show.
static CORE: LazyLock<Mutex<Rtl>> = LazyLock::new(|| Mutex::new(Rtl::new(Build::default()).unwrap()));

/// The mean and the worst error.
fn error_db(got: impl IntoIterator<Item = Complex64>, expected: &[Complex64]) -> (f64, f64) {
    let errors: Vec<f64> = got.into_iter().zip(expected).map(|(got, expected)| (got - expected).norm_sqr()).collect();
    assert_eq!(errors.len(), expected.len());
    let power: f64 = expected.iter().map(Complex64::norm_sqr).sum();
    let used = expected.iter().filter(|value| value.norm_sqr() > 1e-9).count() as f64;
    let db = |ratio: f64| 10.0 * ratio.log10();
    (db(errors.iter().sum::<f64>() / power), db(errors.iter().copied().fold(0.0, f64::max) * used / power))
}

/// Runs `subframe` at the scales that the driver picks. Nothing may clip, and every error must be within its limit.
fn assert_agrees(name: &str, cell: &Cell, subframe: &Subframe) {
    let mut survey = Survey::new(cell);
    survey.add(subframe).unwrap();
    let mut settings = Settings::default();
    settings.waveform_gain = Some(survey.waveform_gain());
    let core = CORE.lock().unwrap_or_else(PoisonError::into_inner);
    let mut driver = Driver::new(core, cell, survey.ports(), settings).unwrap();
    let output = driver.run(subframe).unwrap();

    let grid = Model::new().render(cell, subframe, survey.ports()).unwrap();
    let (mut modulator, mut samples, mut waveform) = (ScFdma::new(cell).unwrap(), Vec::new(), Vec::new());
    for port in 0..survey.ports() {
        modulator.modulate(&grid, port, &mut samples).unwrap();
        waveform.append(&mut samples);
    }
    let (grid_db, worst_db) = error_db(output.grid.as_slice().iter().copied(), grid.as_slice());
    let (waveform_db, _) = error_db((0..survey.ports()).flat_map(|port| output.waveform(port)), &waveform);
    println!("{name}: grid {grid_db:.1} dB, worst element {worst_db:.1} dB, waveform {waveform_db:.1} dB");
    assert_eq!(output.status, Status::default(), "{name}");
    assert!(grid_db < GRID_LIMIT_DB && worst_db < GRID_LIMIT_DB + WORST_MARGIN_DB, "{name}");
    assert!(waveform_db < WAVEFORM_LIMIT_DB, "{name}");
}

fn assert_agrees_at_20_mhz(name: &str, transmissions: impl IntoIterator<Item = Transmission>) {
    assert_agrees(name, &Cell::new(7, 100), &Subframe::new(3, transmissions.into_iter().collect::<Vec<_>>()));
}

/// `UPLIFT_SEEDS` asks for a longer search.
#[test]
fn random_legal_subframes_agree_with_the_model() {
    let seeds = std::env::var("UPLIFT_SEEDS").map_or(24, |count| count.parse().unwrap());
    for seed in 0..seeds {
        let mut random = Random::new(seed);
        let cell = random.cell();
        assert_agrees(&format!("seed {seed}"), &cell, &random.subframe(&cell));
    }
}

#[test]
fn four_layers_of_256qam_agree_with_the_model() {
    let mut random = Random::new(0);
    let mut pusch = random.grant(Cluster::new(0, 100), 4, &[28, 28]);
    pusch.mcs_table = uplift_lte::McsTable::Qam256;
    random.fill(&mut pusch);
    assert_agrees_at_20_mhz("256QAM", [Transmission::new(1, pusch)]);
}

#[test]
fn a_weak_narrow_signal_in_the_widest_band_keeps_its_accuracy() {
    let mut random = Random::new(0);
    let mut format3 = Pucch::new(PucchFormat::F3, 0, random.bits(20));
    format3.second_resource = Some(1);
    let mut srs = Srs::new(0);
    (srs.bandwidth, srs.ports) = (3, 4);
    assert_agrees_at_20_mhz("format 3 at -40 dB", [Transmission::new(1, format3).with_gain_db(-40.0)]);
    assert_agrees_at_20_mhz("SRS at -40 dB", [Transmission::new(1, srs).with_gain_db(-40.0)]);
}

#[test]
fn loud_signals_do_not_clip() {
    let mut random = Random::new(0);
    let mut corners = random.grant(Cluster::new(0, 100), 4, &[28, 21]);
    (corners.uci.ack, corners.uci.beta_ack, corners.scheme.uci_corner_points) = (random.bits(600), 14, true);
    assert_agrees_at_20_mhz("four layers at 18 dB", [Transmission::new(1, corners).with_gain_db(18.0)]);

    let weak = Transmission::new(1, random.grant(Cluster::new(0, 96), 1, &[28])).with_gain_db(-40.0);
    let loud = Transmission::new(2, random.grant(Cluster::new(99, 1), 1, &[28])).with_gain_db(18.0);
    assert_agrees_at_20_mhz("18 dB beside -40 dB", [weak, loud]);
}

#[test]
fn crowds_neither_clip_nor_drown_in_rounding() {
    let mut random = Random::new(0);
    for (format, resources, bits) in [(PucchFormat::F1b, 36, 2), (PucchFormat::F3, 5, 11)] {
        let ue =
            |ue: u16| Transmission::new(ue + 1, Pucch::new(format, usize::from(ue) % resources, random.bits(bits)));
        assert_agrees_at_20_mhz(&format!("200 UEs of format {format} on one PRB"), (0..200).map(ue));
    }
    // The same pilot on every PRB is an impulse in time.
    let ue = |ue: u16| Transmission::new(ue + 1, random.grant(Cluster::new(ue.into(), 1), 1, &[9]));
    assert_agrees_at_20_mhz("100 UEs side by side", (0..100).map(ue));
}

#[test]
fn pilots_that_line_up_inside_the_ifft_do_not_clip() {
    let mut random = Random::new(0);
    for (n_rb, shifts) in [(6, 1), (15, 8)] {
        let ue = |ue: u16| {
            let mut pusch = random.grant(Cluster::new(0, n_rb), 1, &[9]);
            pusch.cyclic_shift = usize::from(ue) % shifts;
            Transmission::new(ue + 1, pusch)
        };
        let subframe = Subframe::new(0, (0..100).map(ue).collect::<Vec<_>>());
        assert_agrees(&format!("100 UEs on the whole band, {shifts} cyclic shifts"), &Cell::new(7, n_rb), &subframe);
    }
    for group in 0..30 {
        let sounding = [1, 2].map(|rnti| Transmission::new(rnti, Srs::new(6)));
        assert_agrees(
            &format!("the same SRS twice, group {group}"),
            &Cell::new(group, 15),
            &Subframe::new(0, sounding),
        );
    }
}
