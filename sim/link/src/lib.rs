//! Link simulation for the LTE uplink: random payloads go through a transmitter, a fading channel and the receiver,
//! and the errors are counted.
//!
//! Fading acts on the occupied resource elements, as one gain on each. Where the interference between subcarriers and
//! between symbols matters, a UE's signal goes through a [`Path`] as samples instead. Every trial is one subframe. It
//! has a fading draw of its own, unless HARQ or a moving UE ties it to those before.
//!
//! ```
//! use uplift_link::{Link, Metric, Sweep};
//! use uplift_lte::{Cell, Pucch, PucchFormat, Subframe, Transmission};
//!
//! let ack = Transmission::new(0x46, Pucch::new(PucchFormat::F1a, 0, "1".parse()?));
//! let link = Link::new(&Cell::new(1, 50), &[Subframe::new(0, [ack])], "EPA5".parse()?)?;
//! let results = link.run(&Sweep::new([-5.4], 1000))?;
//! assert!(results.points[0].total[&Metric::MissedAck].rate() < 0.01);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod access;
mod air;
mod channel;
pub mod conformance;
mod fading;
mod harq;
mod link;
mod message;
mod motion;
mod noise;
mod occasion;
mod path;
mod results;
mod route;
mod scatter;
mod schedule;
pub mod study;
mod sweep;
mod tally;
mod tile;
mod timing;
mod transmitter;
mod trial;

pub use channel::ChannelModel;
pub use link::{Link, Ue};
pub use message::Message;
pub use noise::Noise;
pub use path::Path;
pub use results::{Point, Results, Setup};
pub use schedule::Scheduled;
pub use sweep::{Shard, Sweep};
pub use tally::{Count, Metric, Tally};
pub use transmitter::{FastModel, TransmitError, Transmitter};

/// Why a simulation cannot be set up, run or merged.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value that is not allowed.
    #[error(transparent)]
    Invalid(#[from] uplift_lte::Invalid),
    /// The scenario cannot be read.
    #[error(transparent)]
    Scenario(#[from] uplift_scenario::Error),
    /// The receiver refuses what it is to expect.
    #[error(transparent)]
    Receiver(#[from] uplift_receiver::Error),
    /// No UE sends a PUCCH, a PUSCH or a preamble.
    #[error("no UE sends a PUCCH or a PUSCH or a preamble, so there are no errors to count")]
    NothingToCount,
    /// The transmitter failed.
    #[error("the transmitter failed: {0}")]
    Transmitter(#[source] TransmitError),
    /// Results of different runs were to be merged.
    #[error("it is from another run: its {key} is {found}, and that of the others is {expected}")]
    OtherRun {
        /// The field of [`Setup`] that differs.
        key: &'static str,
        /// Its value in the results to be added.
        found: String,
        /// Its value so far.
        expected: String,
    },
    /// The same trials were to be counted twice.
    #[error("shard {0} is already among the others")]
    DuplicateShard(Shard),
    /// The same requirement was to be reported twice.
    #[error("requirement {0} is already among the others")]
    DuplicateRequirement(String),
    /// Results that no run could have given.
    #[error("the results are damaged: {0}")]
    Damaged(&'static str),
}
