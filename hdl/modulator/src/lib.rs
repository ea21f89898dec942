//! SC-FDMA modulation in rust-hdl: IFFT, half-subcarrier shift and cyclic prefix.
