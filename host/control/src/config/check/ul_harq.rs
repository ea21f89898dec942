//! The limits of uplink HARQ, and what TTI bundling does not go with.

use uplift_lte::Invalid;

use super::refusals::refuse_if;
use crate::config::group::{Group, Place};

pub(super) fn check(group: &Group, place: Place) -> Result<(), Invalid> {
    let harq = group.ul_harq;
    Invalid::check_range("ul_harq.max_transmissions", harq.max_transmissions, 1..=28)?;
    Invalid::check_range("ul_harq.max_msg3_transmissions", harq.max_msg3_transmissions, 1..=8)?;
    let refuse_with =
        |found: bool, allowed| refuse_if(harq.tti_bundling && found, "ul_harq.tti_bundling", true, allowed);
    let too_few_subframes = matches!(group.carrier.cell.tdd, Some(2..=5));
    refuse_with(too_few_subframes, "false: TDD bundles only in configurations 0, 1 and 6, TS 36.213 table 8-1")?;
    refuse_with(!place.is_only_group, "false for a UE with a second uplink carrier, TS 36.321 5.4.2.1")?;
    refuse_with(group.simultaneous_pusch, "false with simultaneous_pusch, TS 36.213 7.2.2")
}
