//! What is legal but does not do what a user may expect is said among the decisions.

use uplift_control::Group;

use crate::support::*;

fn says(group: &Group, tti: u64, events: &str, words: &str) -> bool {
    group.run(tti, events).unwrap().decisions.iter().any(|decision| decision.text.contains(words))
}

#[test]
fn spatial_bundling_that_does_not_act() {
    let both = |group: &mut Group| (group.harq.spatial_bundling, group.harq.spatial_bundling_pusch) = (true, true);
    let one_cell = fdd(&[2]).with(both);
    assert_eq!(one_cell.sends(4, "0:10 cce=4"), "1b @14 10");
    assert!(says(&one_cell, 4, "0:10 cce=4", "harq.spatial_bundling does not act"));
    assert_eq!(one_cell.sends(4, "0:10, grant"), "pusch ack=10");
    assert!(says(&one_cell, 4, "0:10, grant", "harq.spatial_bundling_pusch does not act"));

    let (format3, events) = (tdd(1, &[2, 2]).format3().with(both), "1:11 k=7 dai=1, grant dai=1");
    assert_eq!(format3.sends(2, events), "pusch ack=0011");
    assert!(says(&format3, 2, events, "does not act"));
    let format4 = format3.format4();
    assert_eq!(format4.sends(2, events), "pusch ack=0010");
    assert!(!says(&format4, 2, events, "does not act") && says(&format4, 2, events, "DAI is not read"));
}

#[test]
fn channel_selection_does_not_take_the_implicit_second_port() {
    let implicit = |group: &mut Group| (group.harq.second_port.implicit, group.harq.sps) = (true, vec![]);
    let group = fdd(&[1, 1]).channel_selection().with(implicit);
    assert_eq!(group.sends(4, "0:1 cce=4"), "1b @14 11");
    assert!(says(&group, 4, "0:1 cce=4", "One port"));
    let two_ports = group.with(|group| group.harq.second_port.channel_selection = vec![90, 91]);
    assert!(!says(&two_ports, 4, "0:1 cce=4", "One port"));
}

#[test]
fn a_grant_on_the_prbs_of_a_simultaneous_pucch() {
    // Resource 14 is among the first 36, which have PRB 0 and then PRB 49.
    let group = fdd(&[1]).with(|group| group.simultaneous_pusch = true);
    assert!(says(&group, 4, "0:1 cce=4, grant first=0", "PRB 0 of this PUCCH"));
    assert!(says(&group, 4, "0:1 cce=4, grant first=45", "PRB 49 of this PUCCH"));
    assert!(!says(&group, 4, "0:1 cce=4, grant first=1", "interfere"));
}
