//! The emitted core under Verilator, against what its commands mean.

mod bench;
mod faults;
mod reference;
mod signals;
mod stored;
