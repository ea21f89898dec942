//! Clocks batches of commands through the core, back to back, and holds its outputs to their protocol.

use std::collections::VecDeque;

use num_complex::Complex;
use rand::Rng;
use rand_chacha::ChaCha8Rng;
use uplift_command::format::{GRID_LANE_BITS, SAMPLE_BITS};
use uplift_command::word::StatusWord;
use uplift_command::{MAX_PORTS, SYNC, Status};
use uplift_driver::{Capture, Commands, SymbolCycles};
use uplift_verilator::{Port, Simulator};

use crate::error::{Error, Problem};

/// Far longer than the core's pipeline, or than the runs that its buffers can hold.
const WATCHDOG_CYCLES: u64 = 200_000;
/// Cycles after the last transfer in which a late fault or an extra beat is still noticed.
const CLOSING_CYCLES: u64 = 32;

/// Seeded gaps on the input and stalls on the outputs.
pub(crate) struct Pace {
    pub rng: ChaCha8Rng,
    pub gaps: f64,
    pub stalls: f64,
}

/// The three streams of a core, from one reset to the next.
pub(crate) struct Exchange {
    /// The words of each batch that is in flight, the oldest first.
    batches: VecDeque<Vec<u32>>,
    input: Input,
    grid: Output,
    iq: Output,
    status: Port,
}

struct Input {
    valid: Port,
    ready: Port,
    data: Port,
    /// Each word that is still to be taken, and whether it ends a symbol.
    words: VecDeque<(u32, bool)>,
    waiting: bool,
    /// The cycle in which each symbol's last word was taken.
    commanded: Vec<u64>,
}

/// I and Q of each port in turn, and `tlast`.
type Beat = ([i32; 2 * MAX_PORTS], bool);

struct Output {
    name: &'static str,
    valid: Port,
    ready: Port,
    last: Port,
    lanes: Vec<Port>,
    /// The beats that each symbol in flight owes.
    owed: Vec<usize>,
    /// The first symbol that owes any.
    symbol: usize,
    stalled: Option<Beat>,
    /// The cycles of each symbol's first and last beat.
    spans: Vec<Option<(u64, u64)>>,
    values: Vec<i32>,
}

impl Exchange {
    pub fn new(sim: &Simulator, ports: usize) -> Result<Self, Error> {
        Ok(Self {
            batches: VecDeque::new(),
            input: Input::new(sim)?,
            grid: Output::new(sim, "m_axis_grid", ports, GRID_LANE_BITS)?,
            iq: Output::new(sim, "m_axis_iq", ports, SAMPLE_BITS)?,
            status: sim.port("status")?,
        })
    }

    pub fn is_idle(&self) -> bool {
        self.batches.is_empty()
    }

    /// Queues a batch. The clock runs only while one is being collected.
    pub fn submit(&mut self, sim: &Simulator, commands: &Commands) {
        // A SYNC clears the last batch's saturation flags, but also the grid, and that would count as latency.
        if self.is_idle() && sim.is_high(self.status) {
            self.input.words.push_back((SYNC, false));
        }
        for symbol in commands.symbols() {
            let words = symbol.words.iter().zip(1..).map(|(&word, count)| (word, count == symbol.words.len()));
            self.input.words.extend(words);
            self.grid.expect(symbol.grid_beats);
            self.iq.expect(symbol.iq_beats);
        }
        self.batches.push_back(commands.words().to_vec());
    }

    /// Runs the clock until the oldest batch, which is `commands`, has come out. The later ones go in meanwhile.
    pub fn collect(
        &mut self,
        sim: &mut Simulator,
        commands: &Commands,
        mut pace: Option<&mut Pace>,
        capture: &mut Capture,
    ) -> Result<(), Error> {
        if self.batches.pop_front().as_deref() != Some(commands.words()) {
            return Err(Error(Problem::NotOldest));
        }
        let (symbols, closing) = (commands.symbols().len(), if self.is_idle() { CLOSING_CYCLES } else { 0 });
        let mut idle = 0;
        while !(self.has_passed(symbols) && idle >= closing) && StatusWord::unpack(self.status_word(sim)).fault == 0 {
            idle = if self.cycle(sim, pace.as_deref_mut())? { 0 } else { idle + 1 };
            if idle == WATCHDOG_CYCLES {
                let beats = self.grid.owed.iter().chain(&self.iq.owed).sum();
                return Err(Error(Problem::Stalled { cycles: idle, words: self.input.words.len(), beats }));
            }
        }
        capture.status = Status::decode(self.status_word(sim));
        if capture.status.fault.is_none() {
            if pace.is_none() {
                capture.cycles.extend(self.symbol_cycles().take(symbols));
            }
            self.input.commanded.drain(..symbols);
            self.grid.hand_over(symbols, commands.grid_beats(), &mut capture.grid, |part| part);
            self.iq.hand_over(symbols, commands.iq_beats(), &mut capture.iq, |part| part as i16);
        }
        Ok(())
    }

    fn status_word(&self, sim: &Simulator) -> u32 {
        sim.get(self.status) as u32
    }

    /// Whether the first `symbols` in flight have gone in and come out.
    fn has_passed(&self, symbols: usize) -> bool {
        self.input.commanded.len().min(self.grid.symbol).min(self.iq.symbol) >= symbols
    }

    /// One clock. Says whether anything moved.
    fn cycle(&mut self, sim: &mut Simulator, pace: Option<&mut Pace>) -> Result<bool, Error> {
        let [gap, grid_stall, iq_stall] =
            pace.map_or([false; 3], |pace| [pace.gaps, pace.stalls, pace.stalls].map(|p| pace.rng.random_bool(p)));
        self.input.drive(sim, gap);
        sim.set(self.grid.ready, (!grid_stall).into());
        sim.set(self.iq.ready, (!iq_stall).into());
        sim.eval();
        let moved = self.input.watch(sim) | self.grid.watch(sim)? | self.iq.watch(sim)?;
        sim.tick();
        Ok(moved)
    }

    fn symbol_cycles(&self) -> impl Iterator<Item = SymbolCycles> {
        self.input.commanded.iter().enumerate().map(|(symbol, &commanded)| {
            let (first, last) = self.iq.spans[symbol].or(self.grid.spans[symbol]).unwrap_or((commanded, commanded));
            SymbolCycles::new(commanded, first, last)
        })
    }
}

impl Input {
    fn new(sim: &Simulator) -> Result<Self, Error> {
        let (valid, ready, data) = (sim.port("s_axis_tvalid")?, sim.port("s_axis_tready")?, sim.port("s_axis_tdata")?);
        Ok(Self { valid, ready, data, words: VecDeque::new(), waiting: false, commanded: Vec::new() })
    }

    fn drive(&self, sim: &mut Simulator, gap: bool) {
        let offer = self.words.front().filter(|_| self.waiting || !gap);
        sim.set(self.valid, offer.is_some().into());
        // All ones is no command, so a core that reads during a gap reports a fault.
        sim.set(self.data, offer.map_or(u64::MAX, |&(word, _)| word.into()));
    }

    fn watch(&mut self, sim: &Simulator) -> bool {
        let (valid, ready) = (sim.is_high(self.valid), sim.is_high(self.ready));
        self.waiting = valid && !ready;
        if valid && ready && self.words.pop_front().is_some_and(|(_, ends_symbol)| ends_symbol) {
            self.commanded.push(sim.cycle());
        }
        valid && ready
    }
}

impl Output {
    fn new(sim: &Simulator, name: &'static str, ports: usize, bits: usize) -> Result<Self, Error> {
        let port = |signal: &str| sim.port(&format!("{name}_t{signal}"));
        let data = port("data")?;
        Ok(Self {
            name,
            valid: port("valid")?,
            ready: port("ready")?,
            last: port("last")?,
            lanes: (0..2 * ports).map(|lane| data.slice((lane * bits) as u32, bits as u32)).collect(),
            symbol: 0,
            stalled: None,
            spans: Vec::new(),
            values: Vec::new(),
            owed: Vec::new(),
        })
    }

    /// Adds a symbol that owes `beats`.
    fn expect(&mut self, beats: usize) {
        self.owed.push(beats);
        self.spans.push(None);
        self.skip_finished_symbols();
    }

    /// Moves the first `symbols`, which are complete and have `beats` in all, to `to`.
    fn hand_over<T>(&mut self, symbols: usize, beats: usize, to: &mut Vec<Complex<T>>, narrow: impl Fn(i32) -> T) {
        let values = self.values.drain(..beats * self.lanes.len());
        to.extend(values.as_slice().as_chunks().0.iter().map(|&[i, q]| Complex::new(narrow(i), narrow(q))));
        self.owed.drain(..symbols);
        self.spans.drain(..symbols);
        self.symbol -= symbols;
    }

    fn is_complete(&self) -> bool {
        self.symbol == self.owed.len()
    }

    fn skip_finished_symbols(&mut self) {
        while self.owed.get(self.symbol) == Some(&0) {
            self.symbol += 1;
        }
    }

    fn offered(&self, sim: &Simulator) -> Option<Beat> {
        let lane = |index: usize| self.lanes.get(index).map_or(0, |&lane| sim.get_signed(lane) as i32);
        sim.is_high(self.valid).then(|| (std::array::from_fn(lane), sim.is_high(self.last)))
    }

    fn watch(&mut self, sim: &Simulator) -> Result<bool, Error> {
        let (output, symbol, cycle) = (self.name, self.symbol, sim.cycle());
        let broken = |problem| Err(Error(Problem::Output { output, problem, symbol, cycle }));
        let offered = self.offered(sim);
        if self.stalled.take().is_some_and(|before| offered != Some(before)) {
            return broken("changed while it was stalled");
        }
        let Some((lanes, last)) = offered else { return Ok(false) };
        if self.is_complete() {
            return broken("gave more beats than the commands ask for");
        }
        if last != (self.owed[symbol] == 1) {
            return broken("has tlast in the wrong place");
        }
        if !sim.is_high(self.ready) {
            self.stalled = offered;
            return Ok(false);
        }
        self.values.extend(&lanes[..self.lanes.len()]);
        self.spans[symbol].get_or_insert((cycle, cycle)).1 = cycle;
        self.owed[symbol] -= 1;
        self.skip_finished_symbols();
        Ok(true)
    }
}
