//! Layer 3, what to send: the HARQ-ACK bits and the CSI reports, whichever resource takes them. TS 36.213 7.2 and 7.3.

pub(crate) mod answers;
pub(crate) mod codebook;
pub(crate) mod csi;
pub(crate) mod on_pusch;
pub(crate) mod scheme;
pub(crate) mod summary;
pub(crate) mod tables;
