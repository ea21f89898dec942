//! The keys of what happens to a UE, from which its control plane decides what to send.

use uplift_control::{Assignment, AssignmentKind, CsiReport, Events, Grant};
use uplift_lte::Bits;

use super::control::ReportIdKeys;
use super::dedicated::Dedicated;
use super::number::{Index, Int};
use super::payload::{BitString, Payloads};
use super::pusch::GrantedKeys;
use super::table::{List, table};
use super::word::{Name, named};
use crate::fault::{Checked, Fault, Under};

named!(NAMES: AssignmentKind);

table! {
    /// What falls due in one uplink subframe.
    EventKeys {
        /// The downlink assignments that the UE detected, and whose HARQ-ACK is due.
        downlink: List<AssignmentKeys>,
        /// In an SR occasion: whether the UE asks for a grant.
        sr: Option<bool>,
        /// The contents of the periodic CSI reports that are due.
        csi: List<CsiContentKeys>,
        /// Uplink grants for this subframe, at most one for each PUCCH group.
        grant: List<GrantKeys>,
    }
}

table! {
    /// A downlink assignment that the UE detected.
    AssignmentKeys {
        /// The serving cell; 0 is the primary.
        cell: Int<0, 31> = "0",
        /// One bit for each transport block; ACK is 1. A release needs none.
        ack: Option<BitString>,
        /// A PDSCH with a PDCCH, a semi-persistent PDSCH, or the release of SPS.
        kind: Name<AssignmentKind> = "dynamic",
        /// TDD: the assignment came in subframe n - k.
        k: Option<Index>,
        /// The first CCE of a PDCCH on the group's first cell.
        n_cce: Option<Index>,
        /// The ACK resource indicator: 0 to 3.
        ari: Option<Index>,
        /// The counter DAI, as its value and not its bits.
        dai: Option<Int<1, 4>>,
        /// The total DAI, likewise.
        total_dai: Option<Int<1, 4>>,
    }
}

table! {
    /// The contents of a periodic CSI report.
    CsiContentKeys {
        /// The report.
        bits: BitString,
        ..id: ReportIdKeys,
    }
}

table! {
    /// An uplink grant. Its `cqi` and `ri` are an aperiodic report.
    GrantKeys {
        /// The serving cell: the first of a PUCCH group.
        cell: Int<0, 31> = "0",
        /// TDD: the DCI's uplink DAI.
        dai: Option<Int<1, 4>>,
        ..granted: GrantedKeys,
    }
}

impl EventKeys {
    pub fn is_empty(&self) -> bool {
        self.downlink.is_empty() && self.sr.is_none() && self.csi.is_empty() && self.grant.is_empty()
    }

    /// How many items this entry adds to the list `key` of [`Events`].
    pub fn count(&self, key: &str) -> usize {
        match key {
            "downlink" => self.downlink.len(),
            "sr" => self.sr.iter().len(),
            "csi" => self.csi.len(),
            "grant" => self.grant.len(),
            _ => 0,
        }
    }

    /// Adds the events of the entry's repetition number `turn`.
    pub fn add_to(&self, events: &mut Events, turn: u64, dedicated: &[Dedicated; 2]) -> Checked<()> {
        if self.sr.is_some() && events.sr.is_some() {
            return Err(Fault::at("sr", "another entry gives `sr` for the same subframe"));
        }
        events.sr = events.sr.or(self.sr);
        for (index, keys) in self.downlink.iter().enumerate() {
            events.downlink.push(keys.assignment(turn).under_item("downlink", index)?);
        }
        for keys in &self.csi {
            let mut report = CsiReport::new(keys.id.cell, keys.bits.bits(turn)?);
            report.process = keys.id.process;
            report.subframe_set = keys.id.subframe_set;
            events.csi.push(report);
        }
        for (index, keys) in self.grant.iter().enumerate() {
            let mut grant = Grant::new(keys.granted.pusch(turn, dedicated[keys.carrier()]).under_item("grant", index)?);
            grant.cell = keys.cell;
            grant.dai = keys.dai;
            events.grant.push(grant);
        }
        Ok(())
    }

    pub fn payloads<'a>(&'a self, dedicated: &[Dedicated; 2], all: &mut Payloads<'a>) {
        for (index, keys) in self.downlink.iter().enumerate() {
            all.add(format_args!("downlink[{index}].ack"), keys.ack.as_ref());
        }
        for (index, keys) in self.csi.iter().enumerate() {
            all.add(format_args!("csi[{index}].bits"), Some(&keys.bits));
        }
        for (index, keys) in self.grant.iter().enumerate() {
            keys.granted.payloads(format_args!("grant[{index}]"), dedicated[keys.carrier()], all);
        }
    }
}

impl GrantKeys {
    /// 0 for the primary cell's carrier and 1 for the other, since only the first cell of a group has an uplink.
    pub fn carrier(&self) -> usize {
        usize::from(self.cell > 0)
    }
}

impl AssignmentKeys {
    fn assignment(&self, turn: u64) -> Checked<Assignment> {
        let ack = match &self.ack {
            Some(ack) => ack.bits(turn)?,
            None if self.kind == AssignmentKind::Release => Bits::from_value(1, 1),
            None => return Err(Fault::at("ack", "missing; expected one bit for each transport block")),
        };
        let mut assignment = Assignment::new(self.cell, ack);
        assignment.kind = self.kind;
        assignment.k = self.k;
        assignment.n_cce = self.n_cce;
        assignment.ari = self.ari;
        assignment.dai = self.dai;
        assignment.total_dai = self.total_dai;
        Ok(assignment)
    }
}
