//! Leaf blocks, stream buffers and Verilog emission for the Uplift core.
