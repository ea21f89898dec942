//! UE and base station agree on the codebook whenever the DAI can tell what was missed.
//!
//! The base station here is written from its own side: it lays out what it scheduled, and never reads a DAI.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use uplift_control::{Assignment, Events, Group, Ue};
use uplift_lte::{Bits, PucchFormat};

use crate::support::*;

/// What happens on one cell in one subframe.
#[derive(Clone, Debug)]
struct Slot {
    scheduled: bool,
    missed: bool,
    blocks: Vec<bool>,
}

#[derive(Clone, Debug)]
struct Case {
    /// A row of the association sets, or `None` for FDD.
    window: Option<usize>,
    cells: Vec<usize>,
    bundled: bool,
    /// Subframe by subframe, then cell by cell.
    slots: Vec<Slot>,
}

/// An assignment, and whether the UE misses it.
type Scheduled = (Assignment, bool);

impl Case {
    fn group(&self) -> (Group, u64, Vec<usize>) {
        let (group, tti, ks) = match self.window.map(|row| ASSOCIATION_SETS[row]) {
            Some((config, tti, ks)) => (tdd(config, &self.cells), tti, ks),
            None => (fdd(&self.cells), 4, &[4][..]),
        };
        let mut ks = ks.to_vec();
        ks.sort_by(|a, b| b.cmp(a));
        (group.format4().with(|group| group.harq.spatial_bundling = self.bundled), tti, ks)
    }

    /// Without their DAIs.
    fn schedule(&self, ks: &[usize]) -> Vec<Scheduled> {
        let places = ks.iter().flat_map(|&k| (0..self.cells.len()).map(move |cell| (k, cell)));
        let assign = |((k, cell), slot): ((usize, usize), &Slot)| {
            let mut assignment = Assignment::new(cell, slot.blocks.iter().copied().take(self.cells[cell]).collect());
            (assignment.k, assignment.n_cce, assignment.ari) = (Some(k), Some(0), Some(3));
            (assignment, slot.missed)
        };
        places.zip(&self.slots).filter(|(_, slot)| slot.scheduled).map(assign).collect()
    }

    /// The bits that stand for an assignment whose place is `width` blocks wide.
    fn answer(&self, (assignment, missed): &Scheduled, width: usize) -> Vec<bool> {
        let mut bits: Vec<bool> = assignment.ack.iter().map(|ack| ack && !missed).collect();
        if self.bundled {
            return vec![bits.iter().all(|&ack| ack)];
        }
        bits.resize(width, false);
        bits
    }
}

fn cases(cells: std::ops::RangeInclusive<usize>) -> impl Strategy<Value = Case> {
    let rates = (0.1..1.0, 0.0..0.5);
    let window = proptest::option::weighted(0.6, 0..ASSOCIATION_SETS.len());
    (window, proptest::collection::vec(1..=2usize, cells), any::<bool>(), rates).prop_flat_map(
        |(window, cells, bundled, (load, miss_rate))| {
            let slot = (
                proptest::bool::weighted(load),
                proptest::bool::weighted(miss_rate),
                proptest::collection::vec(any::<bool>(), 1..=2),
            );
            let slot = slot.prop_map(|(scheduled, missed, blocks)| Slot { scheduled, missed, blocks });
            let count = cells.len() * window.map_or(1, |row| ASSOCIATION_SETS[row].2.len());
            proptest::collection::vec(slot, count).prop_map(move |slots| Case {
                window,
                cells: cells.clone(),
                bundled,
                slots,
            })
        },
    )
}

fn modulo_4(count: usize) -> Option<usize> {
    Some((count - 1) % 4 + 1)
}

/// A counter of two bits cannot show four misses in a row.
fn four_in_a_row(missed: impl Iterator<Item = bool>) -> bool {
    missed.collect::<Vec<_>>().windows(4).any(|run| run == [true; 4])
}

/// The bits of format 3 or 4, or `None` if the UE falls back or is silent.
fn codebook_sent(group: Group, tti: u64, scheduled: &[Scheduled]) -> Option<Bits> {
    let mut events = Events::default();
    events.downlink =
        scheduled.iter().filter(|(_, missed)| !missed).map(|(assignment, _)| assignment.clone()).collect();
    events.downlink.reverse();
    let pucch = Ue::new(group, None).unwrap().decide(tti, &events).unwrap().remove(0).pucch;
    if events.downlink.iter().any(|assignment| assignment.cell > 0) {
        let pucch = pucch.as_ref().unwrap();
        assert!(matches!((pucch.format, pucch.resource), (PucchFormat::F3, 23) | (PucchFormat::F4, 3)));
    }
    pucch.filter(|pucch| pucch.format >= PucchFormat::F3).map(|pucch| pucch.bits)
}

proptest! {
    #![proptest_config(Config { cases: 1500, rng_seed: RngSeed::Fixed(36_213), failure_persistence: None, ..Config::default() })]

    #[test]
    fn on_the_dai_codebook(case in cases(2..=32)) {
        let (group, tti, ks) = case.group();
        let mut scheduled = case.schedule(&ks);
        let subframes: Vec<_> = scheduled.iter().map(|(assignment, _)| assignment.k).collect();
        for (i, (assignment, _)) in scheduled.iter_mut().enumerate() {
            assignment.dai = modulo_4(i + 1);
            assignment.total_dai = modulo_4(subframes.iter().filter(|&&k| k >= assignment.k).count());
        }
        let width = case.cells.iter().copied().max().unwrap();
        let expected: Bits = scheduled.iter().flat_map(|one| case.answer(one, width)).collect();

        // The total DAI is of no help if every DCI of the last subframe is missed.
        let last_is_heard = scheduled.iter().any(|(assignment, missed)| !missed && Some(&assignment.k) == subframes.last());
        let can_tell = last_is_heard && !four_in_a_row(scheduled.iter().map(|&(_, missed)| missed));
        if let Some(sent) = codebook_sent(group.dai(), tti, &scheduled) {
            if can_tell {
                prop_assert_eq!(sent, expected);
            } else {
                prop_assert!(sent.len() < expected.len());
            }
        }
    }

    // Above 22 bits, where format 3's own bundling does not come in.
    #[test]
    fn on_the_fixed_codebook(case in cases(23..=32)) {
        let (group, tti, ks) = case.group();
        let has_dai = group.carrier.cell.tdd.is_some_and(|config| config != 0);
        let mut scheduled = case.schedule(&ks);
        let (mut expected, mut can_tell) = (Bits::new(), true);
        for (cell, &blocks) in case.cells.iter().enumerate() {
            let end = expected.len() + ks.len() * if case.bundled { 1 } else { blocks };
            for (i, one) in scheduled.iter_mut().filter(|(assignment, _)| assignment.cell == cell).enumerate() {
                one.0.dai = modulo_4(i + 1).filter(|_| has_dai);
                expected.extend(case.answer(one, blocks));
            }
            expected.resize(end);
            can_tell &= !four_in_a_row(scheduled.iter().filter(|(a, _)| a.cell == cell).map(|&(_, missed)| missed));
        }
        if let Some(sent) = codebook_sent(group, tti, &scheduled) {
            prop_assert_eq!(sent.len(), expected.len());
            prop_assert!(!can_tell || sent == expected);
        }
    }
}
