//! The routed core beside its RTL, both given the same command words under the same gaps and stalls.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use uplift_command::Status;
use uplift_synth::bitstream::Bitstream;
use uplift_verilator::{Design, Port, Simulator};

use crate::{Bus, Chip, Error};

/// Each stream keeps one rate for this many cycles, and then draws another.
const SPELL: u64 = 700;
/// The shares of cycles in which a stream may move. The waveform's average is below the half that the core can give,
/// so its buffers fill and the stalls reach back through the IFFT.
const WORD_RATES: [f64; 3] = [1.0, 1.0, 0.3];
const GRID_RATES: [f64; 4] = [1.0, 1.0, 0.5, 0.2];
const IQ_RATES: [f64; 4] = [1.0, 0.5, 0.2, 0.0];
/// Nothing is under way any more after this many cycles without a beat on offer. It is twice the longest latency.
const QUIET_CYCLES: u64 = 25_000;

/// What has come out of a core, each beat in pieces of 64 bits.
#[derive(Debug, Default)]
pub struct Beats {
    /// From the grid output.
    pub grid: Vec<Vec<u64>>,
    /// From the waveform output.
    pub iq: Vec<Vec<u64>>,
    /// Cycles until the last of them.
    pub cycles: u64,
    /// The core's `capabilities` word.
    pub capabilities: u32,
}

/// The core within a chip, cut off from the rest of the design, and the same core's RTL.
pub struct Lockstep {
    chip: Chip,
    rtl: Simulator,
    reset: Signal,
    words: Stream,
    outputs: [Stream; 2],
    status: Signal,
    capabilities: Signal,
    rng: ChaCha8Rng,
}

/// A port of both, in pieces of up to 64 bits.
struct Signal {
    name: String,
    pieces: Vec<(Bus, Port)>,
}

struct Stream {
    valid: Signal,
    ready: Signal,
    data: Signal,
    last: Option<Signal>,
}

impl Lockstep {
    /// `instance` is the core's path in the design. Synthesis must have kept its hierarchy, so that its ports are nets.
    pub fn new(bitstream: &Bitstream, chip: Chip, instance: &str, rtl: &Design) -> Result<Self, Error> {
        let rtl = rtl.simulator();
        let signal = |name: &str| -> Result<Signal, Error> {
            let (bus, port) = (chip.bus(bitstream, &format!("{instance}.{name}"))?, rtl.port(name)?);
            let slices = (0..port.width()).step_by(64).map(|low| port.slice(low, (port.width() - low).min(64)));
            Ok(Signal { name: name.to_owned(), pieces: bus.pieces().zip(slices).collect() })
        };
        let stream = |name: &str, has_last: bool| -> Result<Stream, Error> {
            let part = |ending: &str| signal(&format!("{name}_{ending}"));
            let last = has_last.then(|| part("tlast")).transpose()?;
            Ok(Stream { valid: part("tvalid")?, ready: part("tready")?, data: part("tdata")?, last })
        };
        let (words, outputs) = (stream("s_axis", false)?, [stream("m_axis_grid", true)?, stream("m_axis_iq", true)?]);
        let (reset, status, capabilities) = (signal("reset")?, signal("status")?, signal("capabilities")?);
        Ok(Self { chip, rtl, reset, words, outputs, status, capabilities, rng: ChaCha8Rng::seed_from_u64(1) })
    }

    /// The chip, as the words so far have left it.
    pub fn chip(&self) -> &Chip {
        &self.chip
    }

    /// Resets both and plays `words`. Every handshake must be the same in every cycle, and so must every beat on offer.
    pub fn play(&mut self, words: &[u32]) -> Result<Beats, Error> {
        let Self { chip, rtl, reset, words: input, outputs, status, capabilities, rng } = self;
        let mut both = Both { chip, rtl, cycle: 0 };
        [&input.valid, &outputs[0].ready, &outputs[1].ready].into_iter().for_each(|signal| both.set(signal, 0));
        both.set(reset, 1);
        both.tick();
        both.set(reset, 0);

        let mut beats = Beats::default();
        let (mut sent, mut is_offered, mut rates, mut last_offer) = (0, false, [1.0; 3], 0);
        while both.cycle < last_offer + QUIET_CYCLES {
            if both.cycle.is_multiple_of(SPELL) {
                rates = [&WORD_RATES[..], &GRID_RATES, &IQ_RATES].map(|rates| rates[rng.random_range(0..rates.len())]);
            }
            is_offered |= sent < words.len() && rng.random_bool(rates[0]);
            both.set(&input.valid, is_offered.into());
            both.set(&input.data, words.get(sent).copied().unwrap_or(0).into());
            let takes = [rng.random_bool(rates[1]), rng.random_bool(rates[2])];
            outputs.iter().zip(takes).for_each(|(output, takes)| both.set(&output.ready, takes.into()));
            both.settle();

            if both.bit(&input.ready)? && is_offered {
                (sent, is_offered, last_offer) = (sent + 1, false, both.cycle);
            }
            for ((output, takes), taken) in outputs.iter().zip(takes).zip([&mut beats.grid, &mut beats.iq]) {
                if both.bit(&output.valid)? {
                    let data = both.value(&output.data)?;
                    output.last.as_ref().map(|last| both.bit(last)).transpose()?;
                    taken.extend(takes.then_some(data));
                    last_offer = both.cycle;
                }
            }
            if let Some(fault) = Status::decode(both.value(status)?[0] as u32).fault {
                return Err(Error::Wrong(format!("the core refuses a command before word {sent}: {fault:?}")));
            }
            both.tick();
        }
        if sent < words.len() {
            return Err(Error::Wrong(format!("the core has stopped after {sent} of {} words", words.len())));
        }
        Ok(Beats { cycles: last_offer, capabilities: both.value(capabilities)?[0] as u32, ..beats })
    }
}

struct Both<'a> {
    chip: &'a mut Chip,
    rtl: &'a mut Simulator,
    cycle: u64,
}

impl Both<'_> {
    fn set(&mut self, signal: &Signal, value: u64) {
        for (bus, port) in &signal.pieces {
            self.chip.set(bus, value);
            self.rtl.set(*port, value);
        }
    }

    fn settle(&mut self) {
        self.chip.settle();
        self.rtl.eval();
    }

    fn tick(&mut self) {
        self.chip.tick();
        self.rtl.tick();
        self.cycle += 1;
    }

    /// The value of an output, if both agree on it.
    fn value(&self, signal: &Signal) -> Result<Vec<u64>, Error> {
        let (routed, rtl): (Vec<_>, Vec<_>) =
            signal.pieces.iter().map(|(bus, port)| (self.chip.get(bus), self.rtl.get(*port))).unzip();
        if routed == rtl {
            return Ok(rtl);
        }
        let hex = |pieces: &[u64]| pieces.iter().rev().map(|piece| format!("{piece:016x}")).collect::<String>();
        let (name, cycle, rtl, routed) = (&signal.name, self.cycle, hex(&rtl), hex(&routed));
        Err(Error::Wrong(format!("{name} differs in cycle {cycle}:\n  RTL    {rtl}\n  routed {routed}")))
    }

    fn bit(&self, signal: &Signal) -> Result<bool, Error> {
        Ok(self.value(signal)?[0] == 1)
    }
}
