//! Clocks one batch of commands through the core, and holds its outputs to their protocol.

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

pub(crate) struct Exchange<'a> {
    sim: &'a mut Simulator,
    input: Input,
    grid: Output,
    iq: Output,
    status: Port,
}

struct Input {
    valid: Port,
    ready: Port,
    data: Port,
    /// Each word, and whether it ends a symbol.
    words: Vec<(u32, bool)>,
    taken: usize,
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
    /// The beats that each symbol owes.
    owed: Vec<usize>,
    /// The first symbol that owes any.
    symbol: usize,
    stalled: Option<Beat>,
    /// The cycles of each symbol's first and last beat.
    spans: Vec<Option<(u64, u64)>>,
    values: Vec<i32>,
}

impl<'a> Exchange<'a> {
    pub fn new(sim: &'a mut Simulator, ports: usize, commands: &Commands) -> Result<Self, Error> {
        let (grid_beats, iq_beats) = commands.symbols().map(|symbol| (symbol.grid_beats, symbol.iq_beats)).unzip();
        Ok(Self {
            input: Input::new(sim, commands)?,
            grid: Output::new(sim, "m_axis_grid", ports, GRID_LANE_BITS, grid_beats)?,
            iq: Output::new(sim, "m_axis_iq", ports, SAMPLE_BITS, iq_beats)?,
            status: sim.port("status")?,
            sim,
        })
    }

    pub fn run(mut self, mut pace: Option<&mut Pace>, capture: &mut Capture) -> Result<(), Error> {
        let mut idle = 0;
        while !(self.is_complete() && idle >= CLOSING_CYCLES) && StatusWord::unpack(self.status_word()).fault == 0 {
            idle = if self.cycle(pace.as_deref_mut())? { 0 } else { idle + 1 };
            if idle == WATCHDOG_CYCLES {
                let beats = self.grid.owed.iter().chain(&self.iq.owed).sum();
                let words = self.input.words.len() - self.input.taken;
                return Err(Error(Problem::Stalled { cycles: idle, words, beats }));
            }
        }
        capture.status = Status::decode(self.status_word());
        if capture.status.fault.is_none() {
            capture.grid.extend(self.grid.values.as_chunks().0.iter().map(|&[i, q]| Complex::new(i, q)));
            capture.iq.extend(self.iq.values.as_chunks().0.iter().map(|&[i, q]| Complex::new(i as i16, q as i16)));
            if pace.is_none() {
                capture.cycles.extend(self.symbol_cycles());
            }
        }
        Ok(())
    }

    fn status_word(&self) -> u32 {
        self.sim.get(self.status) as u32
    }

    fn is_complete(&self) -> bool {
        self.input.taken == self.input.words.len() && self.grid.is_complete() && self.iq.is_complete()
    }

    /// One clock. Says whether anything moved.
    fn cycle(&mut self, pace: Option<&mut Pace>) -> Result<bool, Error> {
        let [gap, grid_stall, iq_stall] =
            pace.map_or([false; 3], |pace| [pace.gaps, pace.stalls, pace.stalls].map(|p| pace.rng.random_bool(p)));
        self.input.drive(self.sim, gap);
        self.sim.set(self.grid.ready, (!grid_stall).into());
        self.sim.set(self.iq.ready, (!iq_stall).into());
        self.sim.eval();
        let moved = self.input.watch(self.sim) | self.grid.watch(self.sim)? | self.iq.watch(self.sim)?;
        self.sim.tick();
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
    fn new(sim: &Simulator, commands: &Commands) -> Result<Self, Error> {
        // A SYNC clears the last batch's saturation flags, but also the grid, and that would count as latency.
        let mut words = if sim.get(sim.port("status")?) == 0 { Vec::new() } else { vec![(SYNC, false)] };
        for symbol in commands.symbols() {
            words.extend(symbol.words.iter().zip(1..).map(|(&word, count)| (word, count == symbol.words.len())));
        }
        let (valid, ready, data) = (sim.port("s_axis_tvalid")?, sim.port("s_axis_tready")?, sim.port("s_axis_tdata")?);
        Ok(Self { valid, ready, data, words, taken: 0, waiting: false, commanded: Vec::new() })
    }

    fn drive(&self, sim: &mut Simulator, gap: bool) {
        let offer = self.words.get(self.taken).filter(|_| self.waiting || !gap);
        sim.set(self.valid, offer.is_some().into());
        // All ones is no command, so a core that reads during a gap reports a fault.
        sim.set(self.data, offer.map_or(u64::MAX, |&(word, _)| word.into()));
    }

    fn watch(&mut self, sim: &Simulator) -> bool {
        let (valid, ready) = (sim.is_high(self.valid), sim.is_high(self.ready));
        self.waiting = valid && !ready;
        if valid && ready {
            self.commanded.extend(self.words[self.taken].1.then(|| sim.cycle()));
            self.taken += 1;
        }
        valid && ready
    }
}

impl Output {
    fn new(sim: &Simulator, name: &'static str, ports: usize, bits: usize, owed: Vec<usize>) -> Result<Self, Error> {
        let port = |signal: &str| sim.port(&format!("{name}_t{signal}"));
        let data = port("data")?;
        let mut output = Self {
            name,
            valid: port("valid")?,
            ready: port("ready")?,
            last: port("last")?,
            lanes: (0..2 * ports).map(|lane| data.slice((lane * bits) as u32, bits as u32)).collect(),
            symbol: 0,
            stalled: None,
            spans: vec![None; owed.len()],
            values: Vec::with_capacity(2 * ports * owed.iter().sum::<usize>()),
            owed,
        };
        output.skip_finished_symbols();
        Ok(output)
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
