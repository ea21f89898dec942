//! LTE uplink channel coding, TS 36.212, and scrambling, TS 36.211.
//!
//! [`Encoder`] turns a transmission into the bits that are modulated, and [`check`](check()) says beforehand whether
//! it will. [`PucchLayout`] and [`PuschLayout`] give the sizes, rates and places that the encoder works from; with
//! [`UciCode`], [`turbo`], [`convolutional`] and [`Crc`] they are all that a decoder needs.
//!
//! ```
//! use uplift_coding::Encoder;
//! use uplift_lte::{Cell, Pucch, PucchFormat, Transmission};
//!
//! let pucch = Pucch::new(PucchFormat::F3, 7, "11000".parse()?);
//! let mut encoder = Encoder::new();
//! let codewords = encoder.encode(&Cell::new(42, 25), 5, &Transmission::new(0x46, pucch))?;
//! assert_eq!(codewords[0].len(), 48);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod check;
pub mod convolutional;
mod crc;
mod encoder;
mod pucch;
mod pusch;
mod reed_muller;
pub mod turbo;
mod uci;

pub use check::{Warning, check};
pub use crc::{CRC8, CRC24A, CRC24B, Crc};
pub use encoder::Encoder;
pub use pucch::PucchLayout;
pub use pusch::{CodewordLayout, PuschLayout, UciBit, UciField, UciKind};
pub use uci::UciCode;
