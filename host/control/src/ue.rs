//! The UE: its PUCCH groups, and the order in which the procedures run.

use uplift_lte::{Invalid, SubframeKind};

use crate::config::occasions::is_sr_occasion;
use crate::config::{Group, Place, schedule};
use crate::decision::Log;
use crate::detected::{Context, Events};
use crate::placement::{Uplink, decide_group};

/// A UE with a configuration that has been checked.
#[derive(Clone, Debug, PartialEq)]
pub struct Ue {
    groups: Vec<Group>,
}

impl Ue {
    /// A UE with the primary PUCCH group, and perhaps a second one whose PUCCH is on a secondary cell.
    ///
    /// The cells of `secondary` are numbered on from those of `primary`. In an error, its keys start with
    /// `secondary.` and those of its carrier with `secondary_cell.`.
    pub fn new(primary: Group, secondary: Option<Group>) -> Result<Self, Invalid> {
        let ue = Self { groups: std::iter::once(primary).chain(secondary).collect() };
        for (group, place) in ue.placed_groups() {
            group.validate(place).map_err(|error| place.rename(error))?;
        }
        Ok(ue)
    }

    /// The one or two PUCCH groups.
    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    /// What the UE sends in subframe `tti`: one [`Uplink`] for each of its [`groups`](Self::groups).
    ///
    /// Periodic CSI and SRS need no event, so ask about every subframe.
    pub fn decide(&self, tti: u64, events: &Events) -> Result<Vec<Uplink>, Invalid> {
        self.check_cells(events)?;
        if let Some(phich) = events.phich.iter().flatten().next() {
            return Err(Invalid::illegal(
                "phich",
                format_args!("{phich:?}"),
                "none: only a Mac remembers what was sent",
            ));
        }
        let asking = events.sr.map(|positive| self.group_for_sr(tti, positive)).transpose()?;
        let decide = |(index, (group, place)): (usize, (&Group, Place))| {
            let mut log = Log::default();
            let mut sr = if asking == Some(index) { events.sr } else { is_sr_occasion(group, tti).then_some(false) };
            if sr == Some(true) && has_data_grant_outside(place, events) {
                log.note("TS 36.321 5.4.4", "No SR is sent: the UE has a grant in its other PUCCH group.");
                sr = Some(false);
            }
            let uplink = Context::new(group, place, tti, events, sr).and_then(|cx| decide_group(&cx, events, log));
            uplink.map_err(|error| place.rename(error))
        };
        self.placed_groups().enumerate().map(decide).collect()
    }

    pub(crate) fn placed_groups(&self) -> impl Iterator<Item = (&Group, Place)> {
        let first_cells = [0, self.groups[0].harq.cells.len()];
        let (places, is_only_group) = (self.groups.iter().zip(first_cells), self.groups.len() == 1);
        places.map(move |(group, first)| (group, Place { first, count: group.harq.cells.len(), is_only_group }))
    }

    /// Every event must belong to one of the groups.
    pub(crate) fn check_cells(&self, events: &Events) -> Result<(), Invalid> {
        let of_second = [
            ("secondary_phich", events.phich[1].is_some()),
            ("secondary_srs_request", events.srs_request[1].is_some()),
        ];
        if let Some((key, _)) = of_second.into_iter().find(|&(_, is_given)| is_given && self.groups.len() == 1) {
            return Err(Invalid::illegal(key, "an event", "none, since the UE has no second PUCCH group"));
        }
        let cells: usize = self.groups.iter().map(|group| group.harq.cells.len()).sum();
        let downlink = events.downlink.iter().enumerate().map(|(i, event)| ("downlink", i, event.cell));
        let csi = events.csi.iter().enumerate().map(|(i, event)| ("csi", i, event.cell));
        let grants = events.grant.iter().enumerate().map(|(i, event)| ("grant", i, event.cell));
        let Some((list, i, cell)) = downlink.chain(csi).chain(grants).find(|&(_, _, cell)| cell >= cells) else {
            return Ok(());
        };
        let allowed = format!("0 to {}: harq.cells has one entry for each cell, as in [2, 1] for two", cells - 1);
        Err(Invalid::illegal(format!("{list}[{i}].cell"), cell, allowed))
    }

    /// TS 36.321 5.4.4 leaves the choice to the UE when both groups have an occasion. This one takes the primary.
    fn group_for_sr(&self, tti: u64, positive: bool) -> Result<usize, Invalid> {
        let scheduled = |tti| self.groups.iter().position(|group| is_sr_occasion(group, tti));
        let on_demand = |group: &Group| group.harq.sr_index.is_none() && group.harq.sr_resource.is_some();
        let is_uplink = |group: &Group| group.carrier.cell.subframe_kind(tti) == SubframeKind::Uplink;
        let able = self.groups.iter().position(|group| on_demand(group) && is_uplink(group));
        if let Some(index) = scheduled(tti).or(able).or_else(|| self.groups.iter().position(on_demand)) {
            return Ok(index);
        }
        if self.groups.iter().all(|group| group.harq.sr_index.is_none()) {
            return Ok(0);
        }
        let next = schedule::next_after(tti, |later| scheduled(later).is_some()).unwrap_or(tti);
        let allowed = format!("sr only in the occasions of harq.sr_index; the next is tti {next}");
        Err(Invalid::illegal("sr", positive, allowed))
    }
}

/// Both groups have one MAC entity, which asks for nothing while it can send data on any carrier. TS 36.321 5.4.4.
fn has_data_grant_outside(place: Place, events: &Events) -> bool {
    events.grant.iter().any(|grant| place.local(grant.cell).is_none() && !grant.pusch.tb.is_empty())
}
