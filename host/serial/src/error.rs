use std::io;

use uplift_command::BuildError;
use uplift_protocol::VERSION;

/// Why a board gave no samples.
#[derive(Debug, thiserror::Error)]
#[error("{path}: {problem}")]
pub struct Error {
    pub(crate) path: String,
    pub(crate) problem: Problem,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Problem {
    #[error(
        "cannot open it as a serial port ({0}). Check the name, that no other program has it open, and that you may \
         use it (on Linux, as a member of the group dialout)"
    )]
    Open(#[from] serialport::Error),
    #[error("the port has failed; was the board unplugged? ({0})")]
    Unplugged(#[from] io::Error),
    #[error("no answer to {0} tries. Check that the board is powered and has a bitstream from `uplift synth`")]
    Silent(usize),
    #[error(
        "no intact answer to {tries} tries, in {bytes} bytes received. Check the cable, and that this port is a board \
         with a bitstream from `uplift synth`"
    )]
    Garbled { tries: usize, bytes: usize },
    #[error("the board speaks version {0} of the serial protocol, and this driver version {VERSION}")]
    Version(u8),
    #[error(transparent)]
    Build(#[from] BuildError),
    #[error("the board has lost its place: it was reset or reloaded during the run, or another program is using it")]
    Restarted,
    #[error(
        "the core has stopped answering, with {words} command words sent and {missing} bytes of samples still to \
         come. A command may have been cut short"
    )]
    Stalled { words: usize, missing: usize },
    #[error("the core gave more samples than the commands ask for")]
    Excess,
}
