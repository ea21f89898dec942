//! The carrier's special subframe, and sounding at cell and UE level.

use uplift_lte::{Channel, CyclicPrefix, Invalid, Srs};

use super::refusals::refuse_if;
use crate::config::carrier::{Carrier, CellSrs};
use crate::config::group::Group;
use crate::config::srs::AperiodicSrs;
use crate::config::{occasions, schedule, tdd};

impl Carrier {
    /// Checks every field. Keys start with `cell.`.
    pub fn validate(&self) -> Result<(), Invalid> {
        self.cell.validate()?;
        let key = "cell.special_subframe";
        match (self.cell.cp, self.special_subframe) {
            (CyclicPrefix::Normal, 10) => return Err(Invalid::unsupported(key, 10, "0 to 9")),
            (CyclicPrefix::Normal, special) => Invalid::check_range(key, special, 0..=9)?,
            (CyclicPrefix::Extended, special) => {
                refuse_if(special > 7, key, special, "0 to 7 with cell.cp = \"extended\"")?;
            }
        }
        let Some(srs) = self.srs else { return Ok(()) };
        let configs = schedule::cell_srs(self.cell.tdd.is_some()).len();
        Invalid::check_range("cell.srs.subframe_config", srs.subframe_config, 0..=configs - 1)?;
        Srs::new(srs.bandwidth_config).validate(&self.cell, 0).map_err(|error| error.within("cell"))
    }

    /// Refuses the keys of an explicit transmission that this carrier's frame has no use for.
    #[doc(hidden)]
    pub fn check_frame_keys(&self, channel: &Channel) -> Result<(), Invalid> {
        if let Channel::Pusch(pusch) = channel
            && let Some(count) = pusch.uci.n_bundled
        {
            refuse_if(self.cell.tdd.is_none(), "pusch.n_bundled", count, "no value, since only TDD bundles HARQ-ACK")?;
        }
        let first_symbol = matches!(channel, Channel::Srs(srs) if srs.first_uppts_symbol);
        let allowed =
            format_args!("false, since cell.special_subframe = {} has an UpPTS of one symbol", self.special_subframe);
        refuse_if(first_symbol && tdd::uppts_symbols(self) == 1, "srs.first_uppts_symbol", true, allowed)
    }
}

pub(super) fn check(group: &Group) -> Result<(), Invalid> {
    if group.srs.is_none() && group.aperiodic_srs.is_none() {
        return Ok(());
    }
    let Some(of_cell) = group.carrier.srs else {
        return Err(Invalid::missing("cell.srs", "subframe_config and bandwidth_config, since a UE has srs"));
    };
    if let Some(srs) = group.srs {
        Invalid::check_range("srs.index", srs.index, 0..=if group.carrier.cell.tdd.is_some() { 644 } else { 636 })?;
        srs.symbol(of_cell).validate(&group.carrier.cell, 0)?;
        let is_due = |tti| occasions::periodic_srs(group, tti).next().is_some();
        check_ever_due(group, of_cell, "srs.index", srs.index, is_due)?;
    }
    group.aperiodic_srs.iter().try_for_each(|srs| check_aperiodic(group, of_cell, srs))
}

fn check_aperiodic(group: &Group, of_cell: CellSrs, srs: &AperiodicSrs) -> Result<(), Invalid> {
    let (key, cell) = ("aperiodic_srs.index", &group.carrier.cell);
    Invalid::check_range(key, srs.index, if cell.tdd.is_some() { 1..=24 } else { 0..=16 })?;
    let count = srs.format4.len();
    refuse_if(count > 3, "aperiodic_srs.format4", format_args!("{count} sets"), "at most three")?;
    let single = [("format0", srs.format0), ("format1a", srs.format1a)];
    let single = single.into_iter().filter_map(|(name, set)| Some((name.to_owned(), set?)));
    for (name, set) in single.chain(srs.format4.iter().enumerate().map(|(i, &set)| (format!("format4[{i}]"), set))) {
        let checked = set.symbol(of_cell).validate(cell, 0);
        checked.map_err(|error| error.relative_to("srs").within(format_args!("aperiodic_srs.{name}")))?;
    }
    check_ever_due(group, of_cell, key, srs.index, |tti| occasions::is_aperiodic_srs_subframe(group, tti))
}

fn check_ever_due(
    group: &Group,
    of_cell: CellSrs,
    key: &str,
    index: usize,
    is_due: impl Fn(u64) -> bool,
) -> Result<(), Invalid> {
    let (config, tdd) = (of_cell.subframe_config, group.carrier.cell.tdd.is_some());
    let symbols = if tdd { ", in uplink symbols of this cell.tdd and cell.special_subframe" } else { "" };
    let allowed =
        format_args!("an index whose subframes are among those of cell.srs.subframe_config = {config}{symbols}");
    refuse_if(schedule::next_after(0, is_due).is_none(), key, index, allowed)
}
