//! The receiver against the golden model.

mod air;
mod prach;
mod pucch;
mod pusch;
mod samples;
