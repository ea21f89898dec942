//! The core's two optional blocks, the PRACH and the shaper, against the model.

use uplift::cosim::{Cosim, Report};
use uplift::driver::Build;
use uplift::pipeline::Backend;

use crate::support::Folder;

const REAL_TIME_CYCLES: u64 = 100_000;

/// A cell, and one UE for each entry of `sends`.
fn scenario(cell: &str, sends: impl IntoIterator<Item = String>) -> String {
    let ue = |(rnti, sends): (usize, String)| format!("[[ue]]\nrnti = {rnti}\n{sends}\n");
    format!("cell = {{ id = 7, {cell} }}\n") + &(1..).zip(sends).map(ue).collect::<String>()
}

fn preamble(tti: u64, preamble: usize, frequency_index: usize) -> String {
    format!("subframe = {{ tti = {tti}, prach = {{ preamble = {preamble}, frequency_index = {frequency_index} }} }}")
}

fn pusch(tti: u64, prbs: [usize; 2], more: &str) -> String {
    format!("subframe = {{ tti = {tti}, pusch = {{ prbs = {prbs:?}, {more} }} }}")
}

const ONE_LAYER: &str = "tb = { mcs = 20, data = { pn = 9 } }";

/// The report of one core that has both blocks. It must pass, with nothing clipped.
fn compared(text: &str, shape: bool) -> Report {
    let mut cosim = Cosim::default();
    (cosim.backend, cosim.shape) = (Backend::Rtl(Build::default().with_prach().with_shaper()), shape);
    let report = cosim.run(&text.parse().unwrap()).unwrap();
    let Report { waveform_error_db, shaped_error_db, cycles_per_subframe, .. } = &report;
    println!(
        "{waveform_error_db:.1?} dB, shaped {shaped_error_db:.1?} dB, {cycles_per_subframe:?} cycles: {text:.100}"
    );
    assert!(report.passed && report.carriers[0].saturation.first_tti.is_none(), "{text}\n{report:#?}");
    report
}

#[test]
fn every_format_agrees_alone_and_shaped() {
    let cells = [(6, 3, ""), (15, 19, ""), (25, 35, ""), (50, 51, ""), (6, 51, "tdd = 1, "), (100, 51, "tdd = 1, ")];
    for (root, (n_rb, index, frame)) in (5..).step_by(23).zip(cells) {
        let prach = format!("config_index = {index}, root = {root}, zero_correlation_zone = 5");
        let cell = format!("n_rb = {n_rb}, {frame}prach = {{ {prach}, frequency_offset = {} }}", n_rb - 6);
        let report = compared(&scenario(&cell, [preamble(1, 0, 0), preamble(1, 41, 0)]), true);
        // No error at all would mean that nothing was sent.
        assert!((-90.0..-64.0).contains(&report.waveform_error_db.unwrap()), "{cell}: {report:#?}");
    }
}

#[test]
fn a_full_occasion_and_six_occasions_at_once_agree() {
    let crowded = "n_rb = 6, tdd = 1, prach = { config_index = 51, root = 0, zero_correlation_zone = 3 }";
    compared(&scenario(crowded, (0..64).map(|number| preamble(1, number, 0))), false);
    let stacked = "n_rb = 50, tdd = 5, prach = { config_index = 18, root = 300, zero_correlation_zone = 9 }";
    compared(&scenario(stacked, (0..6).map(|index| preamble(2, 9 * index, index))), false);
}

#[test]
fn four_shaped_layers_beside_a_preamble_run_in_real_time() {
    let cell = "n_rb = 100, prach = { config_index = 3, root = 22, zero_correlation_zone = 1 }";
    let layers = "ports = 4, layers = 4, tb = [{ mcs = 28, data = { pn = 9 } }, { mcs = 28, data = { pn = 15 } }]";
    let report = compared(&scenario(cell, [preamble(1, 32, 0), pusch(1, [10, 90], layers)]), true);
    assert!(report.cycles_per_subframe.unwrap() <= REAL_TIME_CYCLES, "{report:#?}");
}

#[test]
fn every_bandwidth_is_shaped_as_in_the_model() {
    for (n_rb, cp) in [(6, "extended"), (15, "normal"), (25, "extended"), (50, "normal"), (75, "normal")] {
        let ues = [pusch(0, [0, n_rb], ONE_LAYER), pusch(1, [n_rb - 1, 1], ONE_LAYER)];
        let report = compared(&scenario(&format!("n_rb = {n_rb}, cp = \"{cp}\""), ues), true);
        assert!((-90.0..-58.0).contains(&report.shaped_error_db.unwrap()), "{n_rb} PRB: {report:#?}");
    }
}

#[test]
fn a_board_without_a_block_refuses_by_name() {
    let cell = "n_rb = 6, prach = { config_index = 3, root = 22, zero_correlation_zone = 1 }";
    let folder = Folder::with(&scenario(cell, [preamble(1, 0, 0)]));
    let on_board = "board --ports 1 --max-prb 6 -- uplift run s.toml --backend serial --device {} --iq s";
    folder.shell(&format!("uplift {on_board}")).expect(2).saying(&["without the PRACH", "--prach"]);
    folder.shell(&format!("uplift {on_board} --shape")).expect(2).saying(&["without the shaper", "--shape"]);
    assert!(folder.names().is_empty());
}
