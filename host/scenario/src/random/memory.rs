//! Random events that a UE needs its memory for, and Msg3.

use super::control::Group;
use super::{Dice, Draft, Setting};
use crate::toml_text::{Inline, list, quoted};

impl Dice {
    pub(super) fn ul_harq(&mut self) -> Inline {
        Inline::new()
            .with("max_transmissions", self.pick(&[1, 2, 3, 5, 28]))
            .with("max_msg3_transmissions", self.between(1, 2))
            .with("tti_bundling", self.one_in(2))
    }

    pub(super) fn aperiodic_srs(&mut self) -> Inline {
        Inline::new()
            .with("index", self.pick(&[0, 1, 1, 2, 4, 11]))
            .with("format0", self.srs_set())
            .with("format1a", self.srs_set())
            .with("format4", self.list(3, Self::srs_set))
    }

    fn srs_set(&mut self) -> Inline {
        let (combs, shifts) = self.pick(&[(2, 8), (2, 8), (4, 12)]);
        Inline::new()
            .with("bandwidth", self.between(0, 3))
            .with("position", self.between(0, 23))
            .with("combs", combs)
            .with("comb", self.between(0, 1))
            .with("cyclic_shift", self.between(0, shifts - 1))
            .with("ports", self.pick(&[1, 1, 2, 4]))
    }

    pub(super) fn msg3(&mut self, setting: &Setting) -> Inline {
        let (width, block) = (self.between(1, 6), Inline::new().with("mcs", self.between(0, 15)));
        self.allocation(width, setting.n_rb)
            .with("tb", block.with("data", self.stream()))
            .with("random_access", true)
            .maybe("temporary_rnti", self.sometimes(2, |dice| dice.between(1, 65_535)))
    }

    /// NACKs and grants with MCS 29 to 31. Those that meet no block are refused, and so left out.
    pub(super) fn retransmissions(&mut self, ue: &mut Draft, groups: &[Group], setting: &Setting) {
        for tti in setting.ttis.start + 8..setting.end {
            ue.attempt(4, || {
                let (entry, group) = (Inline::new().with("tti", tti), self.between(0, groups.len() - 1));
                let answers = self.pick(&[&["nack"][..], &["nack"], &["ack", "nack"], &["nack", "ack"]]);
                match self.one_in(2) {
                    true => entry.with(["phich", "secondary_phich"][group], list(answers.iter().map(quoted))),
                    false => entry.with("grant", self.adaptive(setting).with("cell", groups[group].cells.start)),
                }
                .section("[[ue.subframe]]")
            });
        }
    }

    fn adaptive(&mut self, setting: &Setting) -> Inline {
        let (width, blocks) = (self.between(1, 6), self.between(1, 2));
        self.allocation(width, setting.n_rb)
            .with("tb", self.list(blocks, |dice| Inline::new().with("mcs", dice.between(29, 31))))
            .with("ports", blocks)
            .with("layers", blocks)
            .with("cyclic_shift", self.between(0, 7))
            .maybe("gain_db", self.own_gain_db())
    }
}
