//! The UE's uplink procedures, TS 36.213.
