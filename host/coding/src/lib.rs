//! LTE uplink channel coding, TS 36.212.
