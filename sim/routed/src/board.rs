//! The whole routed board at its pins, as a host sees it.
//!
//! The serial line keeps real time, and the chip runs at the rate that its PLL is configured for. So with a wrong
//! divider in the bitstream, the board does not answer.

use uplift_protocol::{BAUD, COLLECT_CLOCKS, FrameReader, Reply, Request};
use uplift_synth::bitstream::Bitstream;

use crate::{Bus, Chip, Error};

/// A start bit, 8 data bits and a stop bit.
const FRAME_BITS: usize = 10;
/// Enough for the PLL to lock and for the reset after configuration to end.
const START_CYCLES: usize = 100;
/// Requests without words that may go by before the core has given all its samples.
const MAX_POLLS: usize = 10;

/// What a board has answered.
#[derive(Debug, Default)]
pub struct Exchange {
    /// Its `capabilities` word.
    pub capabilities: u32,
    /// The bytes of its grid output.
    pub grid: Vec<u8>,
    /// The bytes of its waveform output.
    pub iq: Vec<u8>,
}

/// Resets the board over its serial line, sends it `words`, and fetches samples until there are `bytes` of them.
pub fn exchange_at_pins(bitstream: &Bitstream, mut chip: Chip, words: &[u32], bytes: usize) -> Result<Exchange, Error> {
    let (input, output) = (chip.bus(bitstream, "uart_rx")?, chip.bus(bitstream, "uart_tx")?);
    chip.set(&input, 1);
    (0..START_CYCLES).for_each(|_| chip.tick());
    let mut line = Line { clocks_per_bit: chip.clock_mhz() * 1e6 / f64::from(BAUD), chip, input, output };

    let capabilities = line.ask(Request { number: 0, reset: true, words: &[] })?.capabilities;
    let mut exchange = Exchange { capabilities, ..Exchange::default() };
    for (number, words) in (1..).zip([words].into_iter().chain([&[][..]; MAX_POLLS])) {
        let reply = line.ask(Request { number, reset: false, words })?;
        exchange.grid.extend(reply.grid);
        exchange.iq.extend(reply.iq);
        if exchange.grid.len() + exchange.iq.len() >= bytes {
            break;
        }
    }
    Ok(exchange)
}

struct Line {
    chip: Chip,
    input: Bus,
    output: Bus,
    clocks_per_bit: f64,
}

impl Line {
    fn ask(&mut self, request: Request) -> Result<Reply, Error> {
        self.send(&request.frame());
        let mut reader = FrameReader::default();
        while let Some(byte) = self.receive() {
            if let Some(reply) = reader.push(byte).and_then(|body| Reply::parse(&body)).filter(|reply| reply.accepted) {
                return Ok(reply);
            }
        }
        let (number, mhz) = (request.number, self.chip.clock_mhz());
        Err(Error::Wrong(format!("the board, clocked at {mhz} MHz, does not answer request {number} at {BAUD} baud")))
    }

    /// Returns as the last stop bit starts, since the board may answer before it has ended.
    fn send(&mut self, bytes: &[u8]) {
        for clock in 0.. {
            let bit = (f64::from(clock) / self.clocks_per_bit) as usize;
            let frame = 0x200 | u64::from(bytes[bit / FRAME_BITS]) << 1;
            self.chip.set(&self.input, frame >> (bit % FRAME_BITS) & 1);
            if bit + 1 == FRAME_BITS * bytes.len() {
                return;
            }
            self.chip.tick();
        }
    }

    /// The next byte, sampled in the middle of each bit. `None` if the line stays quiet, or the stop bit is missing.
    fn receive(&mut self) -> Option<u8> {
        (0..2 * COLLECT_CLOCKS).find(|_| {
            self.chip.tick();
            self.chip.get(&self.output) == 0
        })?;
        let (mut frame, mut clock) = (0, 0.0);
        for bit in 0..FRAME_BITS {
            while clock < (bit as f64 + 0.5) * self.clocks_per_bit {
                self.chip.tick();
                clock += 1.0;
            }
            frame |= self.chip.get(&self.output) << bit;
        }
        (frame >> (FRAME_BITS - 1) == 1).then_some((frame >> 1) as u8)
    }
}
