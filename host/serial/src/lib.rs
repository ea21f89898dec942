//! The Uplift core behind a serial port.
