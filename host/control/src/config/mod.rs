//! Layer 1, configuration: what RRC tells the UE, and what follows from that alone.
//!
//! Field names are scenario keys; an empty list means "not configured".

mod carrier;
mod check;
mod csi;
mod group;
mod harq;
pub(crate) mod occasions;
mod ports;
pub(crate) mod schedule;
mod srs;
pub(crate) mod tdd;
pub(crate) mod ul_harq;

pub use carrier::{Carrier, CellSrs};
pub use csi::{Csi, PeriodicCsi};
pub(crate) use csi::{ReportKind, check_report_bits};
pub use group::Group;
pub(crate) use group::{MAX_CELLS, Place};
pub(crate) use harq::FORMAT3_BITS;
pub use harq::{Codebook, Format4Resource, Format5Resource, Harq, HarqScheme, SecondPort, TddMode};
pub(crate) use ports::{Ports, in_band};
pub use srs::{AperiodicSrs, PeriodicSrs, SrsRequest, SrsSet};
pub use ul_harq::UlHarq;
