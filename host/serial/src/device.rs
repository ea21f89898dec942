//! An exchange of commands for samples, in as many requests as it takes.

use std::path::Path;

use num_complex::Complex;
use uplift_command::format::{GRID_LANE_BITS, SAMPLE_BITS};
use uplift_command::{Build, Status};
use uplift_driver::{Capture, Commands, Device, DeviceError};
use uplift_protocol::MAX_WORDS;

use crate::Error;
use crate::error::Problem;
use crate::line::Line;

/// Bytes of one complex value on each output.
const GRID_BYTES: usize = 2 * GRID_LANE_BITS / 8;
const IQ_BYTES: usize = 2 * SAMPLE_BITS / 8;

/// Each request gives the core at least 4096 clocks, and a request's worth of the longest runs takes about 110,000.
const MAX_IDLE_REQUESTS: usize = 100;

/// A board on a serial port. Its core runs on from one exchange to the next, unless one has failed or clipped.
pub struct Serial {
    path: String,
    line: Line,
    capabilities: u32,
    ports: usize,
    /// The last exchange failed, or left something in the core's status.
    needs_reset: bool,
}

impl Serial {
    /// Opens the port, resets the core and asks it for its version and limits.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref().to_string_lossy();
        Self::connect(&path).map_err(|problem| Error { path: path.into_owned(), problem })
    }

    /// How many requests have gone without an intact reply in time.
    pub fn retries(&self) -> u64 {
        self.line.retries
    }

    fn connect(path: &str) -> Result<Self, Problem> {
        let mut line = Line::open(path)?;
        let capabilities = line.reset()?.capabilities;
        let ports = Build::decode(capabilities)?.ports();
        Ok(Self { path: path.to_owned(), line, capabilities, ports, needs_reset: false })
    }

    fn run(&mut self, commands: &Commands, capture: &mut Capture) -> Result<(), Problem> {
        if std::mem::replace(&mut self.needs_reset, true) && self.line.reset()?.capabilities != self.capabilities {
            return Err(Problem::Restarted);
        }
        let grid_bytes = commands.grid_beats() * self.ports * GRID_BYTES;
        let iq_bytes = commands.iq_beats() * self.ports * IQ_BYTES;
        let (mut grid, mut iq) = (Vec::with_capacity(grid_bytes), Vec::with_capacity(iq_bytes));
        let mut unsent = commands.words();
        // There is room after a reset, and every exchange waits for room before it ends.
        let (mut has_room, mut idle) = (true, 0);
        loop {
            let chunk;
            (chunk, unsent) = unsent.split_at(if has_room { unsent.len().min(MAX_WORDS) } else { 0 });
            let reply = self.line.transfer(chunk)?;
            has_room = reply.room;
            grid.extend(&reply.grid);
            iq.extend(&reply.iq);
            capture.status = Status::decode(reply.status);
            if capture.status.fault.is_some() {
                return Ok(());
            }
            if grid.len() > grid_bytes || iq.len() > iq_bytes {
                return Err(Problem::Excess);
            }
            let missing = grid_bytes + iq_bytes - grid.len() - iq.len();
            if missing == 0 && unsent.is_empty() && has_room {
                break;
            }
            idle = if chunk.is_empty() && reply.grid.is_empty() && reply.iq.is_empty() { idle + 1 } else { 0 };
            if idle == MAX_IDLE_REQUESTS {
                return Err(Problem::Stalled { words: commands.words().len() - unsent.len(), missing });
            }
        }
        self.needs_reset = capture.status != Status::default();
        capture.grid.extend(grid.as_chunks().0.iter().map(grid_value));
        capture.iq.extend(iq.as_chunks().0.iter().map(sample));
        Ok(())
    }
}

impl Device for Serial {
    fn capabilities(&self) -> u32 {
        self.capabilities
    }

    fn exchange(&mut self, commands: &Commands, capture: &mut Capture) -> Result<(), DeviceError> {
        self.run(commands, capture).map_err(|problem| Error { path: self.path.clone(), problem }.into())
    }
}

fn grid_value(&[i0, i1, i2, q0, q1, q2]: &[u8; GRID_BYTES]) -> Complex<i32> {
    Complex::new(i32::from_le_bytes([0, i0, i1, i2]) >> 8, i32::from_le_bytes([0, q0, q1, q2]) >> 8)
}

fn sample(&[i0, i1, q0, q1]: &[u8; IQ_BYTES]) -> Complex<i16> {
    Complex::new(i16::from_le_bytes([i0, i1]), i16::from_le_bytes([q0, q1]))
}
