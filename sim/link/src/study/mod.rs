//! The measurements behind `uplift study`, other than plain link runs.

mod conformance;
mod distance;
mod estimation;
mod format_selection;
mod leakage;

pub use conformance::{REQUIREMENTS, Requirement};
pub use distance::{CoverPair, ack_distance, cover_pairs};
pub use estimation::estimation_error;
pub use format_selection::{FormatStudy, PolicyCurve, PolicyPoint};
pub use leakage::{PAIRS_OF_FOUR, walsh_leakage};
