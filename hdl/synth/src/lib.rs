//! Runs Yosys, nextpnr and ecppack on Uplift's Verilog.
