//! HARQ-ACK: its bits, and the format and resource that carry them. TS 36.213 7.3 and 10.1.

pub(crate) mod codebook;
pub(crate) mod format1;
pub(crate) mod format345;
pub(crate) mod on_pusch;
mod scheme;
mod selection;
mod tables;
