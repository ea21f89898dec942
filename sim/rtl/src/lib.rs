//! The Uplift core and its board top under Verilator.
