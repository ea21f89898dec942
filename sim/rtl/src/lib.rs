//! The Uplift core and its board top under Verilator.
//!
//! [`Rtl`] is the emitted core as a [`Device`](uplift_driver::Device). [`VirtualBoard`] is the whole board top, driven
//! at its UART pins from a pseudo-terminal, so that the serial driver can be used without a board.

mod damage;
mod device;
mod error;
mod exchange;
#[cfg(unix)]
mod virtual_board;

pub use damage::{Damage, Direction, Noise};
pub use device::Rtl;
pub use error::Error;
#[cfg(unix)]
pub use virtual_board::VirtualBoard;
