//! Whatever the configuration and the events, the UE refuses them or sends something valid, and remembers nothing.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use uplift_control::{CellSrs, Codebook, Format4Resource, Format5Resource, Group, PeriodicSrs, TddMode, Ue};
use uplift_lte::{CyclicPrefix, Transmission};

use crate::support::*;

struct Dice(ChaCha8Rng);

impl Dice {
    fn one_in(&mut self, n: u32) -> bool {
        self.0.random_ratio(1, n)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.0).unwrap()
    }

    fn below(&mut self, end: usize) -> usize {
        self.0.random_range(0..end)
    }

    fn group(&mut self) -> Group {
        let cells: Vec<_> = (0..self.pick(&[1, 1, 2, 2, 3, 5, 8, 32])).map(|_| self.pick(&[1, 2])).collect();
        let group = if self.one_in(3) { fdd(&cells) } else { tdd(self.below(7), &cells) };
        let mut group = match self.below(4) {
            0 | 1 if cells.len() == 1 => {
                group.with(|g| g.harq.tdd_mode = self.one_in(2).then(|| self.pick(TddMode::NAMES).1))
            }
            0 | 1 if cells.len() == 2 => group.channel_selection(),
            0 => group.format5(),
            1 | 2 => group.format4(),
            _ => group.format3(),
        };
        for cell in 0..self.below(4).min(cells.len()) {
            group = group.report(cell, self.pick(&["1", "1001", "10000000001"]));
        }
        group = if self.one_in(3) { group } else { group.csi_with_ack() };
        group.with(|group| self.options(group))
    }

    fn options(&mut self, group: &mut Group) {
        let Group { carrier, harq, csi, .. } = group;
        carrier.cell.cp = self.pick(&[CyclicPrefix::Normal, CyclicPrefix::Extended]);
        carrier.special_subframe = self.below(8);
        carrier.srs = Some(CellSrs::new(self.pick(&[1, 5, 7]), 2));
        carrier.srs.as_mut().unwrap().simultaneous_ack = self.one_in(2);
        group.srs = self.one_in(3).then(|| PeriodicSrs::new(self.pick(&[0, 4, 9, 12])));
        group.simultaneous_pusch = self.one_in(3);
        (harq.spatial_bundling, harq.spatial_bundling_pusch) = (self.one_in(3), self.one_in(3));
        harq.max_code_rate = self.pick(&[0.08, 0.25, 0.8]);
        match self.below(4) {
            0 => csi.format4 = vec![Format4Resource::new(4, 1), Format4Resource::new(6, 2)],
            1 => csi.format5 = Some(Format5Resource::new(3, 1)),
            _ => {}
        }
        if harq.format3.is_empty() {
            return;
        }
        harq.codebook = self.pick(Codebook::NAMES).1;
        let scheme = &mut harq.scheme;
        (scheme.dai_range, scheme.shared_ari) = (self.one_in(8).then_some(2), self.one_in(8));
        (scheme.bundle_on_overflow, scheme.cut_to_format) = (self.one_in(8), self.one_in(8));
        match self.below(8) {
            0 if harq.codebook == Codebook::Dai => scheme.payload_sizes = vec![1, 9, 30],
            0 => scheme.cell_groups = vec![1, harq.cells.len()],
            _ => {}
        }
    }

    /// Mostly what could have happened in subframe 2, with DAIs that may skip.
    fn events(&mut self, group: &Group) -> String {
        let tdd = group.carrier.cell.tdd;
        let set = ASSOCIATION_SETS.iter().find(|row| (Some(row.0), row.1) == (tdd, 2)).map_or(&[4][..], |row| row.2);
        let by_dai = group.harq.codebook == Codebook::Dai;
        let (mut text, ari) = (String::new(), self.pick(&[0, 1, 2, 3, 3, 3, 5]));
        for _ in 0..self.below(4) {
            let cell = if self.one_in(2) { 0 } else { self.below(group.harq.cells.len()) };
            let ack = self.pick(&["0", "1", "10", "11"][..2 * group.harq.cells[cell]]);
            text += &format!("{cell}:{ack} k={}", self.pick(set));
            if cell == 0 && self.one_in(4) {
                text += " sps,";
                continue;
            }
            if by_dai || tdd.is_some_and(|config| config > 0) {
                text += &format!(" dai={}", self.pick(&[1, 1, 1, 2, 2, 3, 4]));
            }
            text += &format!(" {} cce=7 ari={ari},", if by_dai && self.one_in(2) { "total=3" } else { "" });
        }
        text + self.pick(&["", "sr+,", "sr-,"])
            + self.pick(&["", "", "", "grant", "grant dai=1", "grant dai=3", "grant no-data cqi=1"])
    }
}

#[test]
fn nothing_panics_and_what_is_sent_is_valid() {
    let mut dice = Dice(ChaCha8Rng::seed_from_u64(1));
    let mut formats = std::collections::BTreeSet::new();
    for _ in 0..6000 {
        let group = dice.group();
        let Ok(ue) = Ue::new(group.clone(), None) else { continue };
        let quiet = ue.decide(2, &events(""));
        for _ in 0..8 {
            let text = dice.events(&group);
            let Ok(uplinks) = ue.decide(2, &events(&text)) else { continue };
            let uplink = &uplinks[0];
            for channel in uplink.channels() {
                let checked = Transmission::new(1, channel).validate(&group.carrier.cell, 2);
                assert!(checked.is_ok(), "{checked:?} for {text} with {group:?}");
            }
            if let Some(pucch) = &uplink.pucch {
                let payload = uplink.payload;
                assert_eq!(payload.ack + payload.sr + payload.csi, pucch.bits.len() + pucch.ack.len());
                assert!(!uplink.decisions.is_empty() && (pucch.shortened || uplink.srs.is_empty()));
                formats.insert(pucch.format);
            }
        }
        assert_eq!(ue.decide(2, &events("")), quiet);
    }
    assert_eq!(formats.len(), 9);
}
