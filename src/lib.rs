//! An open LTE-Advanced uplink transmitter for FPGAs.
