//! Layer 4, where to send it: the channel, format and resource, and what gives way in a collision. TS 36.213 8.2 and 10.

mod capacity;
mod format1;
mod format345;
mod pucch;
mod pusch;
mod resource;
mod selection;
mod sounding;
mod uplink;

use uplift_lte::Invalid;
pub use uplink::{Attempt, Cause, Payload, Uplink};

use crate::content::csi;
use crate::decision::Log;
use crate::detected::{Context, Events, grant_of};

/// TS 36.213 10 applies to each PUCCH group on its own.
pub(crate) fn decide_group(cx: &Context, events: &Events, mut log: Log) -> Result<Uplink, Invalid> {
    let reports = csi::reports_due(cx, events, &mut log)?;
    let (sent, pusch) = match grant_of(cx, events)? {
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
