//! Scales the IFFT's output and stores it in time order.

use uplift_primitives::prelude::*;
use uplift_primitives::{Delay, ProductSum, Sink, Source, ValidDelay, constant, several};

use crate::Symbol;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    Idle,
    Write,
    /// Waits for the reader to take the symbol, which it does once it has left the other bank.
    HandOver,
}

/// Clocks from a value's handshake to its write.
pub(crate) const LATENCY: usize = ProductSum::<16>::LATENCY;

/// A sample of one port, as the RAM holds it.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Stored {
    pub i: Bits<16>,
    pub q: Bits<16>,
}

/// Fills the two banks of the RAM in turn. Sample n of N goes to the address n * max_size / N.
#[derive(LogicBlock)]
pub(crate) struct Writer {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// Taken when the symbol's last value has been.
    pub symbols: Sink<Symbol>,
    pub values: Sink<Bits<72>>,
    /// Offered [`LATENCY`] clocks before the last write.
    pub written: Source<Symbol>,
    pub write_enable: Signal<Out, Bit>,
    pub write_address: Signal<Out, Bits<12>>,
    pub write_data: Vec<Signal<Out, Stored>>,
    pub clipped: Signal<Out, Bit>,
    state: DFF<State>,
    /// Values so far, two a sample.
    count: DFF<Bits<12>>,
    /// The count at the last value of the even samples.
    middle: DFF<Bits<12>>,
    factor: DFF<Bits<18>>,
    bank: DFF<Bit>,
    moving: Signal<Local, Bit>,
    reversed: Signal<Local, Bits<12>>,
    address: Delay<Bits<12>>,
    is_q: Delay<Bit>,
    valid: ValidDelay,
    scale: Vec<ProductSum<16>>,
    in_phase: Vec<DFF<Bits<16>>>,
    sample: Signal<Local, Stored>,
    lanes: Vec<Constant<Bits<8>>>,
    any_clipped: Signal<Local, Bit>,
    _address_bits: usize,
}

impl Writer {
    pub fn new(ports: usize, max_size: usize) -> Self {
        Self {
            clock: Default::default(),
            reset: Default::default(),
            symbols: Default::default(),
            values: Default::default(),
            written: Default::default(),
            write_enable: Default::default(),
            write_address: Default::default(),
            write_data: several(ports, Signal::default),
            clipped: Default::default(),
            state: Default::default(),
            count: Default::default(),
            middle: Default::default(),
            factor: Default::default(),
            bank: Default::default(),
            moving: Default::default(),
            reversed: Default::default(),
            address: Delay::registers(LATENCY),
            is_q: Delay::registers(LATENCY),
            valid: ValidDelay::new(LATENCY),
            scale: several(ports, || ProductSum::saturating(1, 11)),
            in_phase: several(ports, DFF::default),
            sample: Default::default(),
            lanes: (0..ports).map(|port| constant(18 * port)).collect(),
            any_clipped: Default::default(),
            _address_bits: max_size.ilog2() as usize,
        }
    }
}

impl Logic for Writer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state, count, middle, factor, bank);
        clock!(self, clock, address, is_q, valid);
        self.values.ready.next = self.state.q.val() == State::Write;
        self.moving.next = self.state.q.val() == State::Write && self.values.valid.val();
        self.written.valid.next = self.state.q.val() == State::HandOver;
        self.written.data.next = self.symbols.data.val();
        self.symbols.ready.next = self.state.q.val() == State::HandOver && self.written.ready.val();

        match self.state.q.val() {
            State::Idle => {
                // The IFFT scaled by 2^-h and a subcarrier's unit is 2^14, so after 2^-11 the gain needs 2^(h - 3).
                self.factor.d.next =
                    (bit_cast::<18, 14>(self.symbols.data.val().gain) << 1) << (self.symbols.data.val().fft >> 1);
                self.middle.d.next = !(bits::<12>(0xf80) << self.symbols.data.val().fft);
                self.count.d.next = 0.into();
                if self.symbols.valid.val() {
                    self.state.d.next = State::Write;
                }
            }
            State::Write => {
                if self.values.valid.val() {
                    self.count.d.next = self.count.q.val() + 1;
                    // The odd samples come second. The feeder's shift of the band has negated them.
                    if self.count.q.val() == self.middle.q.val() {
                        self.factor.d.next = !self.factor.q.val() + 1;
                    }
                    if self.count.q.val() == ((self.middle.q.val() << 1) | 1) {
                        self.state.d.next = State::HandOver;
                    }
                }
            }
            State::HandOver => {
                if self.written.ready.val() {
                    self.bank.d.next = !self.bank.q.val();
                    self.state.d.next = State::Idle;
                }
            }
        }
        if self.reset.val() {
            self.state.d.next = State::Idle;
            self.bank.d.next = false;
        }

        self.reversed.next = bit_cast::<12, 1>(self.bank.q.val().into());
        for i in 0..self._address_bits {
            self.reversed.next = self.reversed.val() << 1;
            if self.count.q.val().get_bit(i + 1) {
                self.reversed.next = self.reversed.val() | 1;
            }
        }
        self.address.enable.next = true;
        self.address.d.next = self.reversed.val();
        self.is_q.enable.next = true;
        self.is_q.d.next = self.count.q.val().get_bit(0);
        self.valid.reset.next = self.reset.val();
        self.valid.enable.next = true;
        self.valid.d.next = self.moving.val();
        self.write_enable.next = self.valid.q.val() && self.is_q.q.val();
        self.write_address.next = self.address.q.val();

        self.any_clipped.next = false;
        for i in 0..self.scale.len() {
            self.scale[i].clock.next = self.clock.val();
            self.scale[i].x.next = self.values.data.val().get_bits::<18>(self.lanes[i].val().index());
            self.scale[i].c.next = self.factor.q.val();
            self.in_phase[i].clock.next = self.clock.val();
            if self.valid.q.val() {
                self.in_phase[i].d.next = self.scale[i].y.val();
            } else {
                self.in_phase[i].d.next = self.in_phase[i].q.val();
            }
            self.sample.next.i = self.in_phase[i].q.val();
            self.sample.next.q = self.scale[i].y.val();
            self.write_data[i].next = self.sample.val();
            self.any_clipped.next = self.any_clipped.val() || self.scale[i].clipped.val();
        }
        self.clipped.next = self.valid.q.val() && self.any_clipped.val();
    }
}
