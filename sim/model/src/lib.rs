//! The floating-point golden model of the LTE uplink.
//!
//! It works from transmissions and the equations of TS 36.211, in `f64`, and knows nothing of the hardware.
//! [`Model`] makes the resource grid, scaled as in the standard with every β = 1, times each UE's gain.
//! [`ScFdma`] makes the waveform, in which a resource element of magnitude 1 is a tone of amplitude 1.
//! [`Tuned`] does both in `f32`, for long runs. [`Preambles`] adds the PRACH to the waveform.
//!
//! ```
//! use uplift_lte::{Cell, Pucch, PucchFormat, Subframe, Transmission};
//! use uplift_model::{Model, ScFdma};
//!
//! let cell = Cell::new(42, 25);
//! let ack = Pucch::new(PucchFormat::F1a, 3, "1".parse()?);
//! let grid = Model::new().render(&cell, &Subframe::new(4, [Transmission::new(0x46, ack)]), 1)?;
//! assert_eq!(grid.as_slice().iter().filter(|element| element.norm() > 0.5).count(), 12 * 14);
//!
//! let mut samples = Vec::new();
//! ScFdma::new(&cell)?.modulate(&grid, 0, &mut samples)?;
//! assert_eq!(samples.len(), 7680);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod constellation;
mod dft;
mod model;
mod preamble;
mod pucch;
mod pusch;
mod reference;
mod tuned;
mod waveform;

pub use constellation::constellation;
pub use model::Model;
pub use preamble::{Preambles, preamble_tones};
pub use reference::reference_sequence;
pub use tuned::Tuned;
pub use waveform::ScFdma;
