//! The far end of a design's UART.

use std::collections::VecDeque;

use crate::{Error, Port, Simulator};

/// A start bit, 8 data bits and a stop bit.
const FRAME_BITS: usize = 10;

/// Sends and receives bytes at the pins, with 8 data bits, no parity and 1 stop bit.
#[derive(Debug)]
pub struct Uart {
    input: Port,
    output: Port,
    clocks_per_bit: usize,
    unsent: VecDeque<u8>,
    /// Clocks into the first unsent byte.
    send_clock: usize,
    /// Clocks into the byte that is arriving, and its bits so far.
    arriving: Option<(usize, u16)>,
    received: Vec<u8>,
    quiet_for: usize,
}

impl Uart {
    /// Connects to the design's pins `input` and `output`, and puts the line at rest.
    pub fn new(sim: &mut Simulator, input: &str, output: &str, clocks_per_bit: usize) -> Result<Self, Error> {
        let (input, output) = (sim.port(input)?, sim.port(output)?);
        sim.set(input, 1);
        let (unsent, received) = Default::default();
        Ok(Self { input, output, clocks_per_bit, unsent, send_clock: 0, arriving: None, received, quiet_for: 0 })
    }

    /// Queues bytes, which go out back to back.
    pub fn send(&mut self, bytes: &[u8]) {
        self.unsent.extend(bytes);
        self.quiet_for = 0;
    }

    /// The bytes that have arrived since the last call. One without its stop bit is dropped.
    pub fn take_received(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.received)
    }

    /// Clocks since either side last sent.
    pub fn quiet_for(&self) -> usize {
        self.quiet_for
    }

    /// Clocks the design once.
    pub fn tick(&mut self, sim: &mut Simulator) {
        self.quiet_for = if self.unsent.is_empty() && self.arriving.is_none() { self.quiet_for + 1 } else { 0 };
        sim.set(self.input, self.next_level().into());
        sim.tick();
        self.listen(sim.is_high(self.output));
    }

    fn next_level(&mut self) -> bool {
        let Some(&byte) = self.unsent.front() else { return true };
        let level = (0x200 | u16::from(byte) << 1) >> (self.send_clock / self.clocks_per_bit) & 1 != 0;
        self.send_clock = (self.send_clock + 1) % (FRAME_BITS * self.clocks_per_bit);
        if self.send_clock == 0 {
            self.unsent.pop_front();
        }
        level
    }

    fn listen(&mut self, high: bool) {
        let Some((clock, mut bits)) = self.arriving.take().or((!high).then_some((0, 0))) else { return };
        if clock % self.clocks_per_bit == self.clocks_per_bit / 2 {
            let bit = clock / self.clocks_per_bit;
            bits |= u16::from(high) << bit;
            if bit == FRAME_BITS - 1 {
                return self.received.extend(high.then_some((bits >> 1) as u8));
            }
        }
        self.arriving = Some((clock + 1, bits));
    }
}
