//! Two PUCCH groups, TS 36.213 10.

use uplift_control::{Group, Ue};

use crate::support::*;

/// Cells 0 and 1, and cells 2 to 4 on a carrier whose N_PUCCH(1) is 40.
fn groups() -> (Group, Group) {
    let secondary = fdd(&[2, 1, 1]).format3().report(3, "1001").with(|group| {
        (group.carrier.cell.id, group.carrier.cell.pucch.n1_offset, group.harq.sr_resource) = (7, 40, Some(8));
    });
    (fdd(&[1, 1]).format3(), secondary)
}

fn sends(ue: &Ue, tti: u64, text: &str) -> Vec<String> {
    ue.decide(tti, &events(text)).unwrap().iter().map(summary).collect()
}

#[test]
fn each_group_answers_for_its_own_cells() {
    let (primary, secondary) = groups();
    let ue = Ue::new(primary, Some(secondary)).unwrap();
    assert_eq!(sends(&ue, 4, "1:1 ari=0, 4:1 ari=3"), ["3 @20 01", "3 @23 0001"]);
    assert_eq!(sends(&ue, 4, "2:10 cce=4"), ["nothing", "1b @44 10"]);
    assert_eq!(sends(&ue, 2, "0:1 cce=4, csi 3:0110"), ["1a @14 1", "2 @8 0110"]);
    assert_eq!(sends(&ue, 4, "0:1 cce=4, 3:1, grant cell=2"), ["1a @14 1", "pusch ack=0010"]);
    assert_eq!(sends(&ue, 4, "0:1, 3:1 ari=0, grant"), ["pusch ack=10", "3 @20 0010"]);
}

#[test]
fn an_sr_goes_to_the_group_that_has_an_occasion() {
    let (mut primary, mut secondary) = groups();
    (primary.harq.sr_index, secondary.harq.sr_index) = (Some(9), Some(4));
    let ue = Ue::new(primary, Some(secondary)).unwrap();
    assert_eq!(sends(&ue, 9, "sr+"), ["nothing", "1 @8"]);
    assert_eq!(sends(&ue, 4, "sr+, 3:1 ari=0"), ["1 @3", "3 @20 00100"]);
}

#[test]
fn an_sr_on_demand_goes_to_a_group_that_is_in_an_uplink_subframe() {
    let ue = Ue::new(tdd(2, &[1]), Some(fdd(&[1]))).unwrap();
    assert_eq!(sends(&ue, 4, "sr+"), ["nothing", "1 @3"]);
    assert_eq!(sends(&ue, 2, "sr+"), ["1 @3", "nothing"]);
}

#[test]
fn a_grant_for_data_in_either_group_holds_back_the_sr() {
    let ue = Ue::new(fdd(&[1, 1]).format3(), Some(fdd(&[1]))).unwrap();
    assert_eq!(sends(&ue, 4, "sr+, grant cell=2"), ["nothing", "pusch"]);
    assert_eq!(sends(&ue, 4, "sr+, 0:1 cce=4, grant cell=2"), ["1a @14 1", "pusch"]);
    assert_eq!(sends(&ue, 4, "sr+, 1:1 ari=0, grant cell=2"), ["3 @20 010", "pusch"]);
    assert_eq!(sends(&ue, 4, "sr+, grant cell=2 no-data cqi=1010"), ["1 @3", "pusch cqi=1010"]);
}

#[test]
fn the_groups_can_differ_in_frame_structure() {
    let ue = Ue::new(fdd(&[1]), Some(tdd(2, &[1]))).unwrap();
    assert_eq!(sends(&ue, 4, "0:1 cce=4"), ["1a @14 1", "nothing"]);
    assert_eq!(sends(&ue, 2, "0:1 cce=4, 1:1 k=7 dai=1 cce=4"), ["1a @14 1", "1a @25 1"]);
    assert_eq!(ue.decide(4, &events("1:1 k=7 dai=1 cce=4")).unwrap_err().key, "tti");
}

#[test]
fn errors_name_the_second_groups_keys() {
    let refused = |change: fn(&mut Group)| Ue::new(groups().0, Some(groups().1.with(change))).unwrap_err().key;
    assert_eq!(refused(|group| group.harq.format3.clear()), "secondary.harq.format3");
    assert_eq!(refused(|group| group.carrier.cell.id = 504), "secondary_cell.id");
    assert_eq!(refused(|group| group.csi.report[0].cell = 1), "secondary.csi.report[0].cell");
    assert_eq!(refused(|group| group.harq.cells = vec![1; 31]), "secondary.harq.cells");
}
