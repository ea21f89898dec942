//! The floating-point golden model of the LTE uplink.
