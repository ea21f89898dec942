//! LTE uplink types and the parameters of TS 36.211.

mod bits;
mod cell;
mod error;
mod grid;
mod pucch;
mod pusch;
mod srs;
mod transmission;

pub use bits::{Bits, ParseBitsError};
pub use cell::{Cell, CyclicPrefix, PucchConfig, SUBCARRIERS_PER_PRB, SUBFRAMES_PER_SFN_CYCLE, SubframeKind};
pub use error::{Invalid, Refusal};
pub use grid::Grid;
pub use num_complex::Complex64;
pub use pucch::{Pucch, PucchFormat};
pub use pusch::{Cluster, InitialGrant, Pusch, TransportBlock, Uci};
pub use srs::Srs;
pub use transmission::{Channel, Subframe, Transmission};
