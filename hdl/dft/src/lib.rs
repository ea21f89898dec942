//! A streaming DFT for all 34 LTE sizes, in rust-hdl.
