//! The carrier's special subframe, and sounding at cell and UE level.

use uplift_lte::{Channel, CyclicPrefix, Invalid, Srs};

use super::refusals::refuse_if;
use crate::config::carrier::Carrier;
use crate::config::group::Group;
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
    let Some(srs) = group.srs else { return Ok(()) };
    let Some(of_cell) = group.carrier.srs else {
        return Err(Invalid::missing("cell.srs", "subframe_config and bandwidth_config, since a UE has srs"));
    };
    let tdd = group.carrier.cell.tdd.is_some();
    Invalid::check_range("srs.index", srs.index, 0..=if tdd { 644 } else { 636 })?;
    srs.symbol(of_cell).validate(&group.carrier.cell, 0)?;
    let never = schedule::next_after(0, |tti| occasions::periodic_srs(group, tti).next().is_some()).is_none();
    let config = of_cell.subframe_config;
    let symbols = if tdd { ", in uplink symbols of this cell.tdd and cell.special_subframe" } else { "" };
    let allowed =
        format_args!("an index whose subframes are among those of cell.srs.subframe_config = {config}{symbols}");
    refuse_if(never, "srs.index", srs.index, allowed)
}
