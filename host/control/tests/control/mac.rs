//! The UE's memory: uplink HARQ, Msg3 and aperiodic SRS.

use uplift_control::{
    AperiodicSrs, Assignment, Cause, CellSrs, Events, Grant, Group, Mac, PeriodicCsi, PeriodicSrs, Phich, SrsRequest,
    SrsSet, Ue, Uplink,
};
use uplift_lte::{Cell, Cluster, Invalid, Modulation, Pusch, SubframeKind, TransportBlock, transport_block_size};

struct Terminal(Ue, Mac);

impl Terminal {
    fn new(tdd: Option<usize>, configure: impl FnOnce(&mut Group)) -> Self {
        let mut group = Group::new(Cell::new(1, 25));
        group.carrier.cell.tdd = tdd;
        configure(&mut group);
        Self(Ue::new(group, None).unwrap(), Mac::default())
    }

    fn try_at(&mut self, tti: u64, events: Events) -> Result<Uplink, Invalid> {
        self.1.decide(&self.0, tti, &events).map(|mut uplinks| uplinks.remove(0))
    }

    #[track_caller]
    fn at(&mut self, tti: u64, events: Events) -> Uplink {
        self.try_at(tti, events).unwrap()
    }

    /// The redundancy version and CURRENT_TX_NB of what is sent.
    #[track_caller]
    fn version(&mut self, tti: u64, events: Events) -> Option<(usize, usize)> {
        self.at(tti, events).pusch.map(|pusch| (pusch.tb[0].rv, pusch.tx_number))
    }
}

fn with(change: impl FnOnce(&mut Events)) -> Events {
    let mut events = Events::default();
    change(&mut events);
    events
}

fn block(mcs: usize, n_prb: usize, layers: usize) -> TransportBlock {
    TransportBlock::new(mcs, vec![mcs as u8; transport_block_size(mcs, n_prb, layers).unwrap_or(0) / 8])
}

fn grant_with(mcs: usize, n_prb: usize, change: impl FnOnce(&mut Grant)) -> Events {
    let mut grant = Grant::new(Pusch::new(Cluster::new(2, n_prb), [block(mcs, n_prb, 1)]));
    change(&mut grant);
    with(|events| events.grant.push(grant))
}

fn grant(mcs: usize, n_prb: usize) -> Events {
    grant_with(mcs, n_prb, |_| ())
}

fn nack() -> Events {
    with(|events| events.phich[0] = Some(Phich::Nack))
}

#[test]
fn nacks_step_through_the_redundancy_versions_up_to_the_limit() {
    let mut ue = Terminal::new(None, |_| ());
    assert_eq!(ue.at(10_237, grant(5, 6)).attempt.map(|attempt| attempt.process), Some(5));
    let sent: Vec<_> = (1..=5).map(|turn| ue.version(10_237 + 8 * turn, nack())).collect();
    assert_eq!(sent, [Some((2, 1)), Some((3, 2)), Some((1, 3)), Some((0, 4)), None]);
}

#[test]
fn an_ack_keeps_the_block_but_uses_up_a_turn() {
    let mut ue = Terminal::new(None, |group| group.ul_harq.max_transmissions = 3);
    ue.at(0, grant(5, 6));
    let again = ue.at(16, grant(31, 8));
    let (pusch, attempt) = (again.pusch.unwrap(), again.attempt.unwrap());
    assert_eq!((pusch.tb[0].mcs, pusch.tb[0].rv, pusch.tx_number, pusch.n_prb()), (5, 3, 2, 8));
    assert_eq!((pusch.tb[0].initial.unwrap().n_prb, attempt.number, attempt.cause), (6, 2, Cause::Adaptive));
    assert!(ue.try_at(24, grant(29, 8)).unwrap_err().allowed.contains("is empty"));
}

#[test]
fn an_empty_process_is_refused_and_the_memory_stays_as_it_was() {
    let mut ue = Terminal::new(None, |_| ());
    assert_eq!(ue.try_at(0, grant(29, 6)).unwrap_err().key, "grant[0].tb[0].mcs");
    ue.at(0, grant(5, 6));
    assert!(ue.try_at(4, nack()).unwrap_err().allowed.contains("next turn in tti 8"));
    assert!(ue.try_at(8, grant(30, 7)).is_err());
    assert_eq!(ue.version(8, nack()), Some((2, 1)));
    assert_eq!(ue.try_at(8, nack()).unwrap_err().key, "tti");
}

/// k_PHICH of TS 36.213 table 9.1.2-1, by configuration and uplink subframe.
const K_PHICH: [[u64; 10]; 7] = [
    [0, 0, 4, 7, 6, 0, 0, 4, 7, 6],
    [0, 0, 4, 6, 0, 0, 0, 4, 6, 0],
    [0, 0, 6, 0, 0, 0, 0, 6, 0, 0],
    [0, 0, 6, 6, 6, 0, 0, 0, 0, 0],
    [0, 0, 6, 6, 0, 0, 0, 0, 0, 0],
    [0, 0, 6, 0, 0, 0, 0, 0, 0, 0],
    [0, 0, 4, 6, 6, 0, 0, 4, 7, 0],
];

/// k of table 8-2, by configuration and downlink subframe.
const K_PUSCH: [[u64; 10]; 7] = [
    [4, 6, 0, 0, 0, 4, 6, 0, 0, 0],
    [0, 6, 0, 0, 4, 0, 6, 0, 0, 4],
    [0, 0, 0, 4, 0, 0, 0, 0, 4, 0],
    [4, 0, 0, 0, 0, 0, 0, 0, 4, 4],
    [0, 0, 0, 0, 0, 0, 0, 0, 4, 4],
    [0, 0, 0, 0, 0, 0, 0, 0, 4, 0],
    [7, 7, 0, 0, 0, 7, 7, 0, 0, 5],
];

fn uplink_subframes(config: usize, from: u64) -> impl Iterator<Item = u64> {
    let mut cell = Cell::new(1, 25);
    cell.tdd = Some(config);
    (from..).filter(move |&tti| cell.subframe_kind(tti) == SubframeKind::Uplink)
}

#[test]
fn tdd_retransmits_where_the_tables_say() {
    for config in 0..7 {
        for first in uplink_subframes(config, 0).take_while(|&tti| tti < 10) {
            let phich = first + K_PHICH[config][first as usize];
            // In configuration 0, only a PHICH in subframe 0 or 5 with I_PHICH = 0 follows table 8-2.
            let k = if config == 0 && first % 5 != 3 { 7 } else { K_PUSCH[config][phich as usize % 10] };
            let mut ue = Terminal::new(Some(config), |_| ());
            ue.at(first, grant(5, 6));
            assert!((first + 1..phich + k).all(|tti| ue.try_at(tti, nack()).is_err()));
            assert_eq!(ue.version(phich + k, nack()), Some((2, 1)), "configuration {config}, subframe {first}");
        }
    }
}

#[test]
fn a_bundle_takes_four_uplink_subframes_and_comes_round_where_the_tables_say() {
    // The last subframe's PHICH is l before a subframe n by table 8-2a, and the next bundle is at n + k.
    for (tdd, first, again) in [
        (None, [2, 3, 4, 5], [18, 19, 20, 21]),
        (Some(0), [2, 3, 4, 7], [24, 27, 28, 29]),
        (Some(1), [2, 3, 7, 8], [22, 23, 27, 28]),
        (Some(6), [2, 3, 4, 7], [24, 27, 28, 32]),
    ] {
        let mut ue =
            Terminal::new(tdd, |group| (group.ul_harq.tti_bundling, group.ul_harq.max_transmissions) = (true, 8));
        let (mut ttis, mut sent) = (Vec::new(), Vec::new());
        for (start, events) in [(first[0], grant(12, 3)), (again[0], nack())] {
            let mut next = Some((start, events));
            while let Some((tti, events)) = next {
                ttis.push(tti);
                sent.extend(ue.at(tti, events).pusch);
                next = ue.1.next_due(&ue.0).map(|tti| (tti, Events::default()));
            }
        }
        assert_eq!(ttis, [first, again].concat());
        for (index, pusch) in sent.iter().enumerate() {
            assert_eq!((pusch.tb[0].rv, pusch.tx_number), ([0, 2, 3, 1][index % 4], index));
            assert_eq!((pusch.modulation(0), pusch.transport_block_size(0)), (Modulation::Qpsk, Some(584)));
        }
    }
}

#[test]
fn one_of_two_blocks_goes_again_on_its_own_layers() {
    let mut ue = Terminal::new(None, |_| ());
    ue.at(
        0,
        grant_with(5, 6, |Grant { pusch, .. }| {
            (pusch.ports, pusch.layers, pusch.pmi) = (4, 3, 7);
            pusch.tb.push(block(9, 6, 2));
            pusch.uci.cqi = "1011".parse().unwrap();
        }),
    );
    let pusch = ue.at(8, with(|events| events.phich[0] = Some(Phich::NackOne(1)))).pusch.unwrap();
    assert_eq!((pusch.layers, pusch.pmi, pusch.tb.len(), pusch.tb[0].mcs, pusch.tb[0].rv), (2, 0, 1, 9, 2));
    assert!(pusch.uci.cqi.is_empty());
}

fn sounding(group: &mut Group) {
    group.carrier.srs = Some(CellSrs::new(0, 7));
    group.srs = Some(PeriodicSrs::new(7));
    let (mut srs, mut set) = (AperiodicSrs::new(2), SrsSet::default());
    set.cyclic_shift = 5;
    srs.format0 = Some(set);
    group.aperiodic_srs = Some(srs);
}

#[test]
fn a_retransmission_sizes_its_uci_by_whether_the_first_was_shortened() {
    let mut ue = Terminal::new(None, sounding);
    assert!(ue.at(0, grant(5, 6)).pusch.unwrap().shortened);
    let pusch = ue.at(8, nack()).pusch.unwrap();
    assert_eq!((pusch.shortened, pusch.tb[0].initial.map(|initial| initial.shortened)), (false, Some(true)));
}

#[test]
fn msg3_and_its_retransmission_take_no_uci_no_srs_and_no_bundle() {
    let mut ue = Terminal::new(None, |group| {
        sounding(group);
        (group.ul_harq.tti_bundling, group.ul_harq.max_msg3_transmissions) = (true, 2);
    });
    let msg3 = |mcs| grant_with(mcs, 3, |grant| (grant.random_access, grant.pusch.virtual_id.pusch) = (true, Some(9)));
    assert_eq!(ue.try_at(2, msg3(16)).unwrap_err().key, "grant[0].tb[0].mcs");
    ue.at(2, msg3(15));
    assert_eq!(ue.1.next_due(&ue.0), None);

    let (mut events, mut assignment) = (nack(), Assignment::new(0, "1".parse().unwrap()));
    assignment.n_cce = Some(0);
    events.downlink.push(assignment);
    let uplink = ue.at(10, events);
    let pusch = uplink.pusch.unwrap();
    assert!(uplink.pucch.is_none() && uplink.srs.is_empty() && pusch.uci.ack.is_empty() && !pusch.shortened);
    assert_eq!((pusch.virtual_id.pusch, pusch.modulation(0)), (None, Modulation::Qam16));
    assert_eq!(ue.version(18, nack()), None);
}

#[test]
fn a_request_for_srs_waits_for_its_subframe_and_wins_over_periodic_srs_and_csi() {
    let mut ue = Terminal::new(None, |group| {
        sounding(group);
        group.csi.report.push(PeriodicCsi::new(0, 0, 7));
        group.csi.report[0].cqi = "1011".parse().unwrap();
    });
    // The PUSCH leaves room in every subframe of aperiodic SRS, asked for or not.
    assert!(ue.at(5, grant(5, 3)).pusch.unwrap().shortened);
    let request = |request| with(|events| events.srs_request[0] = Some(request));
    assert_eq!(ue.try_at(6, request(SrsRequest::Format1a)).unwrap_err().key, "srs_request");
    assert!(ue.at(6, request(SrsRequest::Format0)).srs.is_empty());
    assert_eq!(ue.1.next_due(&ue.0), Some(10));

    let uplink = ue.at(10, Events::default());
    assert_eq!((uplink.pucch, uplink.srs.len(), uplink.srs[0].cyclic_shift), (None, 1, 5));
    assert!(ue.at(15, Events::default()).srs.is_empty());
}
