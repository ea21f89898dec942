//! What the driver needs from a core, whether simulated or on a board.

use std::ops::DerefMut;

use num_complex::Complex;
use uplift_command::Status;

use crate::Commands;

/// A failure of the way to the core: a simulator that cannot be built, a cable, a core that stops answering.
pub type DeviceError = Box<dyn std::error::Error + Send + Sync>;

/// A core that takes command words and gives samples back.
pub trait Device {
    /// The core's `capabilities` word, which has its version and its limits.
    fn capabilities(&self) -> u32;

    /// Sends `commands` and adds to the empty `capture` everything that they make the core put out.
    ///
    /// The core must start with a clear status, as after [`SYNC`](uplift_command::SYNC), so that the status read after
    /// the last beat is that of these commands alone. If the core reports a fault, the device stops waiting for
    /// samples and returns `Ok`, with the fault in the status.
    fn exchange(&mut self, commands: &Commands, capture: &mut Capture) -> Result<(), DeviceError>;

    /// How many batches of commands may be in flight: [submitted](Self::submit_batch) and not yet
    /// [collected](Self::collect_batch). With more than one, the core starts on a subframe while the one before is
    /// still coming out. A device that says so must implement both of those methods.
    fn batches_in_flight(&self) -> usize {
        1
    }

    /// Queues `commands` behind those that are in flight, without a reset and without waiting for samples. If nothing
    /// is in flight, the core must start with a clear status.
    fn submit_batch(&mut self, _commands: &Commands) -> Result<(), DeviceError> {
        Ok(())
    }

    /// Adds to the empty `capture` the output of the oldest batch in flight, which is `commands`. Its status may also
    /// show what the other batches in flight have caused. After an error or a fault, nothing is in flight any more.
    fn collect_batch(&mut self, commands: &Commands, capture: &mut Capture) -> Result<(), DeviceError> {
        self.exchange(commands, capture)
    }
}

/// A box, a reference or a lock guard of a device is a device, so a driver can borrow one.
impl<P: DerefMut<Target: Device>> Device for P {
    fn capabilities(&self) -> u32 {
        (**self).capabilities()
    }

    fn exchange(&mut self, commands: &Commands, capture: &mut Capture) -> Result<(), DeviceError> {
        (**self).exchange(commands, capture)
    }

    fn batches_in_flight(&self) -> usize {
        (**self).batches_in_flight()
    }

    fn submit_batch(&mut self, commands: &Commands) -> Result<(), DeviceError> {
        (**self).submit_batch(commands)
    }

    fn collect_batch(&mut self, commands: &Commands, capture: &mut Capture) -> Result<(), DeviceError> {
        (**self).collect_batch(commands, capture)
    }
}

/// What a core put out, in its own number formats. Each beat adds one value for every port of the build, port 0 first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Capture {
    /// The grid output, sign-extended.
    pub grid: Vec<Complex<i32>>,
    /// The waveform output.
    pub iq: Vec<Complex<i16>>,
    /// The status after the last beat.
    pub status: Status,
    /// One entry for each symbol, if the device can count cycles with the input always ready and no output stalled.
    /// Otherwise empty.
    pub cycles: Vec<SymbolCycles>,
}

impl Capture {
    /// Empties it, and keeps its memory.
    pub(crate) fn clear(&mut self) {
        self.grid.clear();
        self.iq.clear();
        self.status = Status::default();
        self.cycles.clear();
    }
}

/// When a symbol passed the core's ports, in clock cycles from any fixed moment. The beats are those of the waveform
/// output if the symbol goes there, and otherwise those of the grid output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SymbolCycles {
    /// The core took the symbol's last command word.
    pub commanded: u64,
    /// Its first beat came out.
    pub first_beat: u64,
    /// Its last beat came out.
    pub last_beat: u64,
}

impl SymbolCycles {
    /// The three moments, in the order in which they come.
    pub fn new(commanded: u64, first_beat: u64, last_beat: u64) -> Self {
        Self { commanded, first_beat, last_beat }
    }
}
