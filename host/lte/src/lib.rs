//! LTE uplink types and the parameters of TS 36.211.
