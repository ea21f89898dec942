//! An LTE base station's uplink receiver.
