//! Layer 2, what was detected: the events of one subframe, checked against the configuration and put in order.

mod context;
mod events;
mod grant;
mod window;

pub(crate) use context::{Context, check_uplink_subframe, requested_set};
pub use events::{Assignment, AssignmentKind, CsiReport, Events, Grant, Phich};
pub(crate) use grant::grant_of;
pub use window::dai_value;
pub(crate) use window::{Detected, unwrap_dai};
