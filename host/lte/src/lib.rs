//! LTE uplink types and the parameters of TS 36.211.
//!
//! A [`Subframe`] of a [`Cell`] is a list of [`Transmission`]s, each a [`Pucch`], a [`Pusch`], an [`Srs`] or a
//! [`Prach`], with its payload before coding. [`Transmission::validate`] says whether one can be sent. For one that can,
//! [`Pucch::symbols`], [`Pusch::allocation`], [`Pusch::precoder`], [`Pusch::dmrs`] and [`Srs::pilot`] give the
//! sequences, shifts, covers and places, exactly and without allocating. Transmitters and receivers work from those,
//! and so follow a [`PucchScheme`] or a [`PuschScheme`] without knowing of it.
//!
//! The `uplift` crate re-exports the types that describe a transmission. Their methods that only Uplift's own crates
//! need, those above among them, are `#[doc(hidden)]` and no part of its stable interface.
//!
//! ```
//! use uplift_lte::{Cell, Pucch, PucchFormat, Transmission};
//!
//! let cell = Cell::new(42, 25);
//! let pucch = Pucch::new(PucchFormat::F3, 7, "11000".parse()?);
//! Transmission::new(0x46, pucch.clone()).validate(&cell, 5)?;
//!
//! // Resource 7 starts in the top PRB and hops to the bottom one.
//! let starts: Vec<_> = pucch.symbols(&cell, 5, 0).map(|symbol| symbol.subcarriers.first).collect();
//! assert_eq!(starts, [[288; 7], [0; 7]].concat());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bits;
mod cell;
mod error;
mod gold;
mod grid;
mod modulation;
mod phase;
mod prach;
mod pucch;
mod pusch;
mod scheme;
mod sequence;
mod srs;
mod subcarriers;
mod tables;
mod timing;
mod transmission;
mod view;
mod virtual_id;

pub use bits::{Bits, ParseBitsError};
pub use cell::{Cell, CyclicPrefix, PucchConfig, SUBCARRIERS_PER_PRB, SUBFRAMES_PER_SFN_CYCLE, SubframeKind};
pub use error::{Found, Invalid, Refusal, either};
pub use gold::Gold;
pub use grid::Grid;
pub use modulation::{McsTable, Modulation, transport_block_size};
pub use num_complex::Complex64;
pub use phase::Phase;
pub use prach::{Prach, PrachConfig, Preamble, PreambleFormat, PreambleSequence};
pub use pucch::{Pucch, PucchContent, PucchFormat, PucchSymbol};
pub use pusch::{Cluster, Hopping, HoppingMode, InitialGrant, Pusch, PuschConfig, TransportBlock, Uci, legal_widths};
pub use scheme::{
    CodewordBits, CoverOrder, Departure, DmrsTable, LayerCovers, PucchScheme, PuschScheme, UciFloor, WalshPattern,
    WalshSubsets,
};
pub use sequence::{BaseSequence, Pilot, Sequence};
pub use srs::Srs;
pub use subcarriers::Subcarriers;
pub use transmission::{Channel, Subframe, Transmission};
pub use view::{ChannelMut, ChannelRef, ModulationOrder, PucchFamily};
pub use virtual_id::VirtualId;
