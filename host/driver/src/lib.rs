//! Turns LTE transmissions into commands for the Uplift core, and its outputs back into grids and waveforms.
//!
//! A [`Translator`] codes each transmission and writes one command for every symbol and layer: bits or the number of a
//! sequence, never a computed sample. A [`Driver`] sends those through a [`Device`], simulated or on a board. A
//! [`Survey`] of a run finds a waveform gain at which nothing clips.
//!
//! ```
//! use uplift_driver::{Device, Driver, Error, Settings, Survey};
//! use uplift_lte::{Cell, Subframe};
//!
//! fn play(device: impl Device, cell: &Cell, subframes: &[Subframe]) -> Result<(), Error> {
//!     let mut survey = Survey::new(cell);
//!     subframes.iter().try_for_each(|subframe| survey.add(subframe))?;
//!     let mut settings = Settings::default();
//!     settings.waveform_gain = Some(survey.waveform_gain());
//!
//!     let mut driver = Driver::new(device, cell, survey.ports(), settings)?;
//!     for subframe in subframes {
//!         println!("{} samples", driver.run(subframe)?.iq[0].len());
//!     }
//!     Ok(())
//! }
//! ```

#![forbid(unsafe_code)]

mod commands;
mod device;
mod dither;
mod driver;
mod error;
mod headroom;
mod payload;
mod peaks;
mod preambles;
mod runs;
mod settings;
mod survey;
mod translator;
mod waveforms;

pub use commands::{Commands, SymbolCommands};
pub use device::{Capture, Device, DeviceError, SymbolCycles};
pub use driver::{Driver, Output, Timing};
pub use error::Error;
pub use settings::{Scale, Settings};
pub use survey::Survey;
pub use translator::Translator;
