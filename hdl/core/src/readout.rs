//! Reads a finished symbol out of the grid, to the grid output, the modulator or both.

use uplift_command::word::STORE_PREAMBLES;
use uplift_modulator::{Subcarrier, Symbol};
use uplift_primitives::prelude::*;
use uplift_primitives::{Delay, Fifo, Sink, Source, ValidDelay, constant};
use uplift_shaper::Treatment;

use crate::grid::Grid;
use crate::words::{EmitHead, Gain, Task};

/// A beat of the grid output.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct GridBeat {
    pub ports: Bits<144>,
    /// The symbol's last subcarrier.
    pub last: Bit,
}

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    Idle,
    Announce,
    Sweep,
    /// The last subcarriers are still being cleared.
    Settle,
}

/// One subcarrier per clock, lowest first, as fast as the slower of the outputs that want the symbol.
#[derive(LogicBlock)]
pub(crate) struct Readout {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub symbols: Sink<Task>,
    pub take_valid: Signal<Out, Bit>,
    pub take_subcarrier: Signal<Out, Bits<11>>,
    pub taken: Signal<In, Subcarrier>,
    pub grid: Source<GridBeat>,
    pub waveform_symbols: Source<Symbol>,
    /// These two belong to the beat on `waveform_symbols`.
    pub treatment: Signal<Out, Treatment>,
    pub preamble: Signal<Out, Bits<2>>,
    pub waveform: Source<Subcarrier>,
    state: DFF<State>,
    offered_head: Signal<Local, EmitHead>,
    offered_gain: Signal<Local, Gain>,
    symbol: DFF<Symbol>,
    wanted: DFF<Treatment>,
    wanted_preamble: DFF<Bits<2>>,
    discards: DFF<Bit>,
    to_grid: DFF<Bit>,
    to_waveform: DFF<Bit>,
    subcarrier: DFF<Bits<11>>,
    /// Subcarriers to go, this one included.
    left: DFF<Bits<11>>,
    is_last: DFF<Bit>,
    moving: Signal<Local, Bit>,
    valid: ValidDelay,
    last: Delay<Bit>,
    settled: ValidDelay,
    grid_queue: Fifo<GridBeat>,
    waveform_queue: Fifo<Subcarrier>,
    capacity: Constant<Bits<11>>,
    store_code: Constant<Bits<2>>,
}

impl Readout {
    pub fn new(subcarriers: usize) -> Self {
        Self {
            clock: Default::default(),
            reset: Default::default(),
            symbols: Default::default(),
            take_valid: Default::default(),
            take_subcarrier: Default::default(),
            taken: Default::default(),
            grid: Default::default(),
            waveform_symbols: Default::default(),
            treatment: Default::default(),
            preamble: Default::default(),
            waveform: Default::default(),
            state: Default::default(),
            offered_head: Default::default(),
            offered_gain: Default::default(),
            symbol: Default::default(),
            wanted: Default::default(),
            wanted_preamble: Default::default(),
            discards: Default::default(),
            to_grid: Default::default(),
            to_waveform: Default::default(),
            subcarrier: Default::default(),
            left: Default::default(),
            is_last: Default::default(),
            moving: Default::default(),
            valid: ValidDelay::new(Grid::READ_LATENCY),
            last: Delay::registers(Grid::READ_LATENCY),
            settled: ValidDelay::new(Grid::TURNAROUND),
            grid_queue: Fifo::after_pipeline(16, Grid::READ_LATENCY),
            waveform_queue: Fifo::after_pipeline(16, Grid::READ_LATENCY),
            capacity: constant(Grid::capacity(subcarriers)),
            store_code: constant(STORE_PREAMBLES),
        }
    }
}

impl Logic for Readout {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, symbol, wanted, wanted_preamble, discards, to_grid, to_waveform);
        dff_setup!(self, clock, subcarrier, left, is_last);
        clock!(self, clock, valid, last, settled, grid_queue, waveform_queue);
        self.offered_head.next = self.symbols.data.val().other.into();
        self.offered_gain.next = self.symbols.data.val().second.into();
        self.symbols.ready.next = self.state.q.val() == State::Idle;
        self.waveform_symbols.valid.next = self.state.q.val() == State::Announce && self.to_waveform.q.val();
        self.waveform_symbols.data.next = self.symbol.q.val();
        self.treatment.next = self.wanted.q.val();
        self.preamble.next = self.wanted_preamble.q.val();
        self.symbol.d.next.skip = 0.into();
        self.symbol.d.next.overhang = 0.into();
        self.moving.next = self.state.q.val() == State::Sweep
            && (self.grid_queue.room.val() || !self.to_grid.q.val())
            && (self.waveform_queue.room.val() || !self.to_waveform.q.val());

        match self.state.q.val() {
            State::Idle => {
                self.symbol.d.next.blocks = self.offered_head.val().blocks;
                self.symbol.d.next.fft = self.offered_head.val().fft;
                self.symbol.d.next.prefix = self.offered_head.val().prefix;
                self.symbol.d.next.gain = self.offered_gain.val().gain;
                self.wanted.d.next.shape = self.offered_head.val().shape;
                self.wanted.d.next.step = self.offered_gain.val().step;
                self.wanted.d.next.later = self.offered_gain.val().later.any();
                self.wanted.d.next.diverted = self.offered_head.val().preamble == self.store_code.val();
                self.wanted_preamble.d.next = self.offered_head.val().preamble;
                self.discards.d.next = self.symbols.data.val().discards;
                self.to_grid.d.next = self.offered_head.val().grid.any() && !self.symbols.data.val().discards;
                self.to_waveform.d.next = self.offered_head.val().waveform.any() && !self.symbols.data.val().discards;
                if self.symbols.valid.val() {
                    self.state.d.next = State::Announce;
                }
            }
            State::Announce => {
                self.subcarrier.d.next = 0.into();
                self.is_last.d.next = false;
                if self.discards.q.val() {
                    self.left.d.next = self.capacity.val();
                } else {
                    self.left.d.next = (bit_cast::<11, 7>(self.symbol.q.val().blocks) << 3)
                        + (bit_cast::<11, 7>(self.symbol.q.val().blocks) << 2);
                }
                if self.waveform_symbols.ready.val() || !self.to_waveform.q.val() {
                    self.state.d.next = State::Sweep;
                }
            }
            State::Sweep => {
                if self.moving.val() {
                    self.subcarrier.d.next = self.subcarrier.q.val() + 1;
                    self.left.d.next = self.left.q.val() - 1;
                    self.is_last.d.next = self.left.q.val() == 2;
                    if self.is_last.q.val() {
                        self.state.d.next = State::Settle;
                    }
                }
            }
            State::Settle => {
                if self.settled.q.val() {
                    self.state.d.next = State::Idle;
                }
            }
        }
        if self.reset.val() {
            self.state.d.next = State::Idle;
        }

        self.take_valid.next = self.moving.val();
        self.take_subcarrier.next = self.subcarrier.q.val();
        self.settled.reset.next = self.reset.val();
        self.settled.enable.next = true;
        self.settled.d.next = self.moving.val() && self.is_last.q.val();
        self.valid.reset.next = self.reset.val();
        self.valid.enable.next = true;
        self.valid.d.next = self.moving.val();
        self.last.enable.next = true;
        self.last.d.next = self.is_last.q.val();
        self.grid_queue.reset.next = self.reset.val();
        self.grid_queue.sink.valid.next = self.valid.q.val() && self.to_grid.q.val();
        self.grid_queue.sink.data.next.ports = self.taken.val();
        self.grid_queue.sink.data.next.last = self.last.q.val();
        self.waveform_queue.reset.next = self.reset.val();
        self.waveform_queue.sink.valid.next = self.valid.q.val() && self.to_waveform.q.val();
        self.waveform_queue.sink.data.next = self.taken.val();
        Source::<GridBeat>::link(&mut self.grid, &mut self.grid_queue.source);
        Source::<Subcarrier>::link(&mut self.waveform, &mut self.waveform_queue.source);
    }
}
