//! Configurations and events that are refused, by the key that is named and the one it conflicts with.

use uplift_control::{CellSrs, Format4Resource, Format5Resource, Group, PeriodicSrs, TddMode, Ue};
use uplift_lte::{CyclicPrefix, Refusal};

use crate::support::*;

#[track_caller]
fn refused(group: Group, change: impl FnOnce(&mut Group), key: &str, mentions: &str) {
    assert!(Ue::new(group.clone(), None).is_ok());
    let error = Ue::new(group.with(change), None).unwrap_err();
    assert!(error.key == key && error.allowed.contains(mentions), "{error}");
}

#[test]
fn cells_and_resources_out_of_range() {
    refused(fdd(&[1]), |g| g.harq.cells.clear(), "harq.cells", "1 to 32");
    refused(fdd(&[1]).format4(), |g| g.harq.cells = vec![1; 33], "harq.cells", "1 to 32");
    refused(fdd(&[1]), |g| g.harq.cells = vec![3], "harq.cells[0]", "1 or 2");
    refused(fdd(&[1]), |g| g.harq.format3 = vec![1, 2], "harq.format3", "4");
    refused(fdd(&[1]).format3(), |g| g.harq.format3[2] = 250, "harq.format3[2]", "0 to 249");
    refused(fdd(&[1]).format4(), |g| g.harq.format4[1].n_prb = 7, "harq.format4[1].n_prb", "6 or 8");
    refused(fdd(&[1]).format4(), |g| g.harq.format4[3].resource = 47, "harq.format4[3].resource", "0 to 46");
    refused(fdd(&[1]).format5(), |g| g.harq.format5[0].cdm_index = 2, "harq.format5[0].cdm_index", "0 or 1");
    refused(fdd(&[1]), |g| g.harq.sr_resource = Some(usize::MAX), "harq.sr_resource", "band");
    refused(fdd(&[1]), |g| g.harq.sr_index = Some(158), "harq.sr_index", "157");
    refused(fdd(&[1]), |g| g.harq.sps = vec![0; 5], "harq.sps", "1 to 4");
    refused(fdd(&[1]), |g| g.harq.max_code_rate = 3.0, "harq.max_code_rate", "0.35");
}

#[test]
fn formats_that_do_not_go_together() {
    refused(fdd(&[1]), |g| g.harq.cells = vec![1, 1], "harq.format3", "harq.cells");
    refused(fdd(&[1]).format4(), |g| g.harq.format3.clear(), "harq.format3", "harq.format4");
    refused(fdd(&[1]).format3().dai(), |g| g.harq.format3.clear(), "harq.format3", "harq.codebook");
    refused(
        fdd(&[1]).format4(),
        |g| g.harq.format5 = vec![Format5Resource::new(0, 0); 4],
        "harq.format5",
        "harq.format4",
    );
    let selection = || fdd(&[1, 1]).channel_selection();
    refused(selection(), |g| g.harq.format3 = vec![0; 4], "harq.channel_selection", "harq.format3");
    refused(selection(), |g| g.harq.cells.push(1), "harq.cells", "harq.channel_selection");
    refused(selection(), |g| g.harq.cells[1] = 2, "harq.channel_selection[0]", "harq.cells");
    refused(selection(), |g| g.carrier.cell.tdd = Some(1), "harq.channel_selection[0]", "cell.tdd");
    refused(
        fdd(&[1]),
        |g| (g.harq.sr_resource, g.harq.sr_index) = (None, Some(0)),
        "harq.sr_resource",
        "harq.sr_index",
    );
}

#[test]
fn tdd_modes_and_configurations_that_do_not_go_together() {
    let multiplex = |g: &mut Group| g.harq.tdd_mode = Some(TddMode::Multiplexing);
    refused(fdd(&[1]), multiplex, "harq.tdd_mode", "cell.tdd");
    refused(tdd(5, &[1]), multiplex, "harq.tdd_mode", "cell.tdd = 5");
    refused(tdd(1, &[1]).format3(), multiplex, "harq.tdd_mode", "harq.format3");
    refused(
        tdd(1, &[1, 1]).channel_selection(),
        |g| g.carrier.cell.tdd = Some(5),
        "harq.channel_selection",
        "cell.tdd = 5",
    );
    refused(tdd(5, &[1, 1]).format3(), |g| g.harq.cells.push(1), "harq.cells", "cell.tdd = 5");
    let extended = |g: &mut Group| (g.carrier.cell.cp, g.carrier.special_subframe) = (CyclicPrefix::Extended, 8);
    refused(tdd(1, &[1]), extended, "cell.special_subframe", "cell.cp");
}

#[test]
fn a_second_port_without_a_first() {
    refused(fdd(&[1]), |g| g.harq.second_port.implicit = true, "harq.second_port.sps", "harq.sps");
    refused(fdd(&[1]), |g| g.harq.second_port.format3 = vec![0; 4], "harq.second_port.format3", "harq.format3");
    let key = "harq.second_port.channel_selection";
    refused(fdd(&[1]), |g| g.harq.second_port.channel_selection = vec![0; 2], key, "harq.channel_selection");
    refused(fdd(&[2, 1]).channel_selection(), |g| g.harq.second_port.channel_selection = vec![0; 2], key, "3 to 4");
}

#[test]
fn tdd_multiplexing_has_a_second_port_only_for_channel_selection() {
    let in_mode = |config, mode| tdd(config, &[1]).with(|g| (g.harq.tdd_mode, g.harq.sps) = (Some(mode), vec![]));
    for mode in [TddMode::Multiplexing, TddMode::MultiplexingRel10] {
        refused(in_mode(1, mode), |g| g.harq.second_port.implicit = true, "harq.second_port.implicit", "harq.tdd_mode");
    }
    let (key, second) =
        ("harq.second_port.channel_selection", |g: &mut Group| g.harq.second_port.channel_selection = vec![0, 1]);
    refused(in_mode(1, TddMode::Multiplexing), second, key, "multiplexing-rel10");
    // Configuration 6 answers one subframe at a time, so it never selects a channel.
    refused(in_mode(6, TddMode::MultiplexingRel10), second, key, "cell.tdd");
}

#[test]
fn csi_and_srs_that_conflict() {
    let group = || fdd(&[1]).report(0, "1001");
    refused(group(), |g| g.csi.report[0].cell = 1, "csi.report[0].cell", "harq.cells");
    refused(group(), |g| g.csi.report.push(g.csi.report[0].clone()), "csi.report[1].cell", "csi.report[0]");
    refused(group(), |g| g.csi.report[0].ri_index = Some(10), "csi.report[0].ri_index", "cqi_index");
    refused(group(), |g| g.csi.report[0].ri_index = Some(0), "csi.report[0].ri_index", "harq.cells");
    refused(group(), |g| g.csi.report[0].ri = bits("1"), "csi.report[0].ri", "ri_index");
    refused(group(), |g| g.csi.report[0].cqi = bits("000000000000"), "csi.report[0].cqi", "11");
    let narrow = |g: &mut Group| (g.carrier.cell.n_rb, g.csi.report[0].subband_cycles) = (6, Some(1));
    refused(group(), narrow, "csi.report[0].subband_cycles", "cell.n_rb");
    refused(group(), |g| g.csi.with_ack_format3 = true, "csi.with_ack_format3", "harq.format3");
    refused(group().format4(), |g| g.csi.with_ack_format3 = true, "csi.with_ack_format45", "csi.with_ack_format3");
    refused(group(), |g| g.csi.format4 = vec![Format4Resource::new(0, 1); 3], "csi.format4", "1 to 2");

    refused(fdd(&[1]), |g| g.srs = Some(PeriodicSrs::new(7)), "cell.srs", "srs");
    let even = || fdd(&[1]).with(|g| g.carrier.srs = Some(CellSrs::new(1, 2)));
    refused(even(), |g| g.srs = Some(PeriodicSrs::new(8)), "srs.index", "cell.srs.subframe_config = 1");
    refused(even(), |g| g.srs = Some(PeriodicSrs::new(637)), "srs.index", "636");
    refused(even(), |g| g.carrier.cell.n_rb = 15, "cell.srs.bandwidth_config", "15 PRB");
}

#[test]
fn schemes_without_what_they_act_on() {
    refused(fdd(&[1]), |g| g.harq.scheme.cut_to_format = true, "harq.scheme", "harq.format3");
    refused(fdd(&[2]).format4(), |g| g.harq.scheme.dai_range = Some(2), "harq.scheme.dai_range", "harq.codebook");
    refused(fdd(&[2]).format4().dai(), |g| g.harq.scheme.dai_range = Some(11), "harq.scheme.dai_range", "1 to 10");
    refused(fdd(&[2]).format3(), |g| g.harq.scheme.shared_ari = true, "harq.scheme.shared_ari", "harq.format4");
    refused(
        fdd(&[2]).format3().dai(),
        |g| g.harq.scheme.payload_sizes = vec![8, 4],
        "harq.scheme.payload_sizes",
        "ascending",
    );
    refused(
        fdd(&[2; 4]).format3(),
        |g| g.harq.scheme.cell_groups = vec![1, 3],
        "harq.scheme.cell_groups",
        "harq.cells",
    );
}

#[test]
fn events_that_cannot_have_happened() {
    let group = fdd(&[1, 2, 2]).format3().report(0, "1001");
    let cases = [
        ("3:1 ari=0", "downlink[0].cell"),
        ("0:11 cce=0", "downlink[0].ack"),
        ("1: ari=0", "downlink[0].ack"),
        ("0:0 release cce=0", "downlink[0].ack"),
        ("0:1", "downlink[0].n_cce"),
        ("0:1 cce=500", "downlink[0].n_cce"),
        ("0:1 sps cce=0", "downlink[0].n_cce"),
        ("0:1 sps ari=2", "downlink[0].ari"),
        ("1:1 sps", "downlink[0].cell"),
        ("1:1", "downlink[0].ari"),
        ("1:1 ari=4", "downlink[0].ari"),
        ("1:1 ari=0, 2:1 ari=1", "downlink[1].ari"),
        ("1:1 ari=0, 1:0 ari=0", "downlink[1].cell"),
        ("1:1 ari=0 dai=1", "downlink[0].dai"),
        ("1:1 ari=0 k=5", "downlink[0].k"),
        ("csi 0:1", "csi[0].cell"),
        ("csi 1:1", "csi[0].cell"),
        ("grant, grant", "grant[1].cell"),
        ("grant dai=1", "grant[0].dai"),
        ("grant first=46", "grant[0].prbs"),
    ];
    for (events, key) in cases {
        assert_eq!(group.refuses(4, events), key, "{events}");
    }
    assert_eq!(group.dai().refuses(4, "1:1 ari=0 total=2, 2:1 ari=0 total=3"), "downlink[1].total_dai");
    assert_eq!(tdd(1, &[1]).refuses(2, "0:1 k=7 cce=0"), "downlink[0].dai");
    assert_eq!(tdd(1, &[1]).refuses(2, "0:1 dai=1 cce=0"), "downlink[0].k");
    assert_eq!(tdd(1, &[1]).format3().refuses(2, "0:1 k=7 dai=2 ari=0, 0:1 k=6 dai=1 ari=0"), "downlink[1].dai");
}

#[test]
fn events_that_the_configuration_has_no_answer_for() {
    assert_eq!(fdd(&[2; 12]).format3().refuses(4, "1:1 ari=0"), "harq.format4");
    assert_eq!(tdd(2, &[2; 20]).format5().refuses(2, "1:1 k=4 dai=1 ari=0"), "harq.cells");
    assert_eq!(fdd(&[1]).with(|g| g.harq.sps.clear()).refuses(4, "0:1 sps"), "harq.sps");
    assert_eq!(fdd(&[1]).with(|g| g.harq.sr_resource = None).refuses(4, "sr+"), "harq.sr_resource");
    assert_eq!(fdd(&[1]).report(0, "").refuses(2, ""), "csi.report[0].cqi");
    assert_eq!(fdd(&[1]).with(|g| g.carrier.cell.pucch.n1_offset = 1799).refuses(4, "0:1 cce=1"), "downlink[0].n_cce");
}

#[test]
fn what_is_legal_but_not_supported_says_so() {
    assert_eq!(fdd(&[1, 1]).format3().run(4, "grant cell=1").unwrap_err().kind, Refusal::Unsupported);
    let group = tdd(1, &[1]).with(|group| group.carrier.special_subframe = 10);
    assert_eq!(group.run(2, "").unwrap_err().kind, Refusal::Unsupported);
}

#[test]
fn the_primary_cells_tpc_field_is_no_ari_in_fdd() {
    let group = fdd(&[1, 1]).format3();
    assert_eq!(group.refuses(4, "0:1 cce=4 ari=1, 1:1"), "downlink[1].ari");
    assert_eq!(group.refuses(4, "0:1 cce=4 ari=1, 1:1 ari=2"), "downlink[1].ari");
}

#[test]
fn a_dai_cannot_count_more_than_the_window_holds() {
    assert_eq!(tdd(1, &[1]).refuses(3, "0:1 dai=2 cce=4"), "downlink[0].dai");
}
