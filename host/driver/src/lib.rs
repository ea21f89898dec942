//! Turns LTE transmissions into commands for the Uplift core.

mod commands;
mod device;

pub use commands::{Commands, SymbolCommands};
pub use device::{Capture, Device, DeviceError, SymbolCycles};
