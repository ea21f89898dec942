//! The Uplift core and its board top under Verilator.
//!
//! [`Rtl`] is the emitted core as a [`Device`](uplift_driver::Device). [`VirtualBoard`] is the whole board top, driven
//! at its UART pins from a pseudo-terminal, so that the serial driver can be used without a board.

mod damage;
mod device;
mod exchange;
#[cfg(unix)]
mod virtual_board;

pub use damage::{Damage, Direction, Noise};
pub use device::Rtl;
#[cfg(unix)]
pub use virtual_board::VirtualBoard;

/// Why a simulation gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The simulator could not be built or loaded.
    #[error(transparent)]
    Verilator(
        #[doc(hidden)]
        #[from]
        uplift_verilator::Error,
    ),
    /// Nothing has moved on any stream for a long time.
    #[error(
        "the core has stopped answering: nothing has moved for {cycles} cycles, with {words} command words not taken \
         and {beats} beats still to come. A command may have been cut short"
    )]
    Stalled {
        /// How long the watchdog waited.
        cycles: u64,
        /// The command words that the core has not taken.
        words: usize,
        /// The beats that it owes, on both outputs.
        beats: usize,
    },
    /// An output did not keep to AXI4-Stream, or to the lengths in the commands.
    #[error("the core's {output} output {problem}, in symbol {symbol} at cycle {cycle}")]
    Output {
        /// The output's prefix.
        output: &'static str,
        /// What it did.
        problem: &'static str,
        /// The symbol's index in the exchange.
        symbol: usize,
        /// The cycle, as in a trace.
        cycle: u64,
    },
    /// The system has no pseudo-terminal to give.
    #[error("cannot make a pseudo-terminal: {0}")]
    Terminal(std::io::Error),
}
