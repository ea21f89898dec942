//! Builds Verilog with Verilator and clocks it from Rust.
