//! The UE: its PUCCH groups, and the order in which the procedures run.

use uplift_lte::{Invalid, SubframeKind};

use crate::ack::format345;
use crate::context::{Context, Place};
use crate::outcome::Log;
use crate::{Events, Group, Uplink, csi, pucch, pusch, schedule, sounding};

/// The most serving cells that a UE can have, maxServCell-r13.
pub(crate) const MAX_CELLS: usize = 32;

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
        let asking = events.sr.map(|positive| self.group_for_sr(tti, positive)).transpose()?;
        let decide = |(index, (group, place)): (usize, (&Group, Place))| {
            let sr = if asking == Some(index) { events.sr } else { is_sr_occasion(group, tti).then_some(false) };
            let uplink = Context::new(group, place, tti, events, sr).and_then(|cx| decide_group(&cx, events));
            uplink.map_err(|error| place.rename(error))
        };
        self.placed_groups().enumerate().map(decide).collect()
    }

    pub(crate) fn placed_groups(&self) -> impl Iterator<Item = (&Group, Place)> {
        let first_cells = [0, self.groups[0].harq.cells.len()];
        let places = self.groups.iter().zip(first_cells);
        places.map(|(group, first)| (group, Place { first, count: group.harq.cells.len() }))
    }

    /// Every event must belong to one of the groups.
    fn check_cells(&self, events: &Events) -> Result<(), Invalid> {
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
        let allowed = format!("sr only in the occasions of harq.sr_index; the next after tti {tti} is tti {next}");
        Err(Invalid::illegal("sr", positive, allowed))
    }
}

/// TS 36.213 10.1.5.
pub(crate) fn is_sr_occasion(group: &Group, tti: u64) -> bool {
    let due = group.harq.sr_index.and_then(schedule::sr).is_some_and(|period| period.is_due(tti));
    due && group.carrier.cell.subframe_kind(tti) == SubframeKind::Uplink
}

/// TS 36.213 10 applies to each PUCCH group on its own.
fn decide_group(cx: &Context, events: &Events) -> Result<Uplink, Invalid> {
    let mut log = Log::default();
    let reports = csi::reports_due(cx, events, &mut log)?;
    let (sent, pusch) = match pusch::grant_of(cx, events)? {
        Some(grant) => pusch::share_uci(cx, grant, &reports, &mut log)?,
        None => (pucch::carry_uci(cx, &reports, &mut log)?, None),
    };
    let mut uplink = Uplink { pusch, ..Uplink::default() };
    if let Some(sent) = sent {
        format345::check_fits(cx, &sent.pucch)?;
        (uplink.pucch, uplink.payload) = (Some(sent.pucch), sent.payload);
    }
    sounding::settle_last_symbol(cx, &mut uplink, &mut log);
    uplink.decisions = log.0;
    Ok(uplink)
}
