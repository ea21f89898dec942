//! The base-station tests of TS 36.104 clause 8, by name.
//!
//! A [`Requirement`] is one entry of one of that clause's tables. It can be written out as a scenario, or be run against
//! the receiver by a [`Campaign`], whose [`Report`] has each verdict and margin.

mod campaign;
mod measure;
mod report;
mod requirement;
mod scenario;

pub use campaign::Campaign;
pub use report::{Margin, Outcome, Report, Verdict};
pub use requirement::{Filter, Requirement};
