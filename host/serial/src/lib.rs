//! The Uplift core behind a serial port.
//!
//! [`Serial`] is a [`Device`](uplift_driver::Device) that speaks the [protocol](uplift_protocol) of the board
//! tops. It sends a request again when no intact reply comes, and it resets the core before every exchange, so nothing
//! that went wrong earlier can reach the next samples.

mod device;
mod error;
mod line;

pub use device::Serial;
pub use error::Error;
