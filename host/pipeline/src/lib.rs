//! From subframes to samples and files, and back.
//!
//! ```text
//! subframes ─► renderers ─► stages ─► sinks          recording ─► receiver ─► what was sent
//!              one to a     in order, on one
//!              thread       thread at a time
//! ```
//!
//! A [`Pipeline`] is the line on the left. Each subframe is rendered on its own, by the model or by a core, so that part
//! runs on several threads. Whatever outlasts a subframe belongs in a [`Stage`] or a [`Sink`]. [`cosim`] holds a core's
//! signal against the model's, and [`decode`] is the line on the right.

#![warn(missing_docs)]

mod backend;
mod chain;
pub mod cosim;
pub mod decode;
mod error;
mod levels;
pub mod measure;
mod npy;
mod ordered;
pub mod output;
mod pipeline;
mod players;
mod render;
#[doc(hidden)]
pub mod sending;
pub mod sigmf;
mod stage;
mod tally;

pub use backend::Backend;
#[doc(hidden)]
pub use chain::TimingSteps;
pub use chain::{Chain, Propagation};
pub use error::Error;
pub use levels::{Levels, Saturation, survey};
pub use npy::GridWriter;
pub use pipeline::{Pipeline, Summary, subframes};
pub use players::{SampleWriter, WvWriter};
pub use render::{FULL_SCALE, Renderer, Signal};
pub use stage::{Format, Sink, Stage};
