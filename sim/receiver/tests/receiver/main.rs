//! The receiver against the golden model.

mod air;
mod pucch;
mod pusch;
mod samples;
