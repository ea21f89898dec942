//! A UART with 8 data bits, no parity and 1 stop bit, at 2 to 256 clocks a bit.
//!
//! Registers start at zero and the line rests high, so they hold its inverse. Both halves come to rest by themselves
//! within a byte's time, and need no reset.

use uplift_primitives::prelude::*;
use uplift_primitives::{Sink, constant};

/// Samples each bit in its middle. A byte without its stop bit is dropped.
#[derive(LogicBlock)]
pub struct Receiver {
    pub clock: Signal<In, Clock>,
    pub pin: Signal<In, Bit>,
    /// High for one clock, in which `data` is a new byte.
    pub strobe: Signal<Out, Bit>,
    pub data: Signal<Out, Bits<8>>,
    unsettled: DFF<Bit>,
    low: DFF<Bit>,
    timer: DFF<Bits<8>>,
    bits_left: DFF<Bits<4>>,
    shifter: DFF<Bits<8>>,
    done: DFF<Bit>,
    half_bit: Constant<Bits<8>>,
    whole_bit: Constant<Bits<8>>,
}

impl Receiver {
    pub fn new(clocks_per_bit: usize) -> Self {
        assert!((2..=256).contains(&clocks_per_bit), "a bit cannot take {clocks_per_bit} clocks");
        Self {
            clock: Default::default(),
            pin: Default::default(),
            strobe: Default::default(),
            data: Default::default(),
            unsettled: Default::default(),
            low: Default::default(),
            timer: Default::default(),
            bits_left: Default::default(),
            shifter: Default::default(),
            done: Default::default(),
            half_bit: constant(clocks_per_bit / 2 - 1),
            whole_bit: constant(clocks_per_bit - 1),
        }
    }
}

impl Logic for Receiver {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, unsettled, low, timer, bits_left, shifter, done);
        self.unsettled.d.next = !self.pin.val();
        self.low.d.next = self.unsettled.q.val();
        self.done.d.next = false;
        if self.bits_left.q.val() == 0 {
            self.timer.d.next = self.half_bit.val();
            if self.low.q.val() {
                self.bits_left.d.next = 10.into();
            }
        } else if self.timer.q.val().any() {
            self.timer.d.next = self.timer.q.val() - 1;
        } else {
            self.timer.d.next = self.whole_bit.val();
            self.bits_left.d.next = self.bits_left.q.val() - 1;
            if self.bits_left.q.val() == 1 {
                self.done.d.next = !self.low.q.val();
            } else if self.low.q.val() {
                self.shifter.d.next = self.shifter.q.val() >> 1;
            } else if self.bits_left.q.val() == 10 {
                // A glitch, and no start bit.
                self.bits_left.d.next = 0.into();
            } else {
                self.shifter.d.next = (self.shifter.q.val() >> 1) | 128;
            }
        }
        self.strobe.next = self.done.q.val();
        self.data.next = self.shifter.q.val();
    }
}

/// Sends each byte with a start bit and a stop bit, lowest bit first.
#[derive(LogicBlock)]
pub struct Transmitter {
    pub clock: Signal<In, Clock>,
    pub bytes: Sink<Bits<8>>,
    pub pin: Signal<Out, Bit>,
    timer: DFF<Bits<8>>,
    bits_left: DFF<Bits<4>>,
    low: DFF<Bit>,
    shifter: DFF<Bits<8>>,
    whole_bit: Constant<Bits<8>>,
}

impl Transmitter {
    pub fn new(clocks_per_bit: usize) -> Self {
        Self {
            clock: Default::default(),
            bytes: Default::default(),
            pin: Default::default(),
            timer: Default::default(),
            bits_left: Default::default(),
            low: Default::default(),
            shifter: Default::default(),
            whole_bit: constant(clocks_per_bit - 1),
        }
    }
}

impl Logic for Transmitter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, timer, bits_left, low, shifter);
        self.timer.d.next = self.whole_bit.val();
        if self.bits_left.q.val() == 0 {
            if self.bytes.valid.val() {
                self.bits_left.d.next = 10.into();
                self.low.d.next = true;
                self.shifter.d.next = !self.bytes.data.val();
            }
        } else if self.timer.q.val().any() {
            self.timer.d.next = self.timer.q.val() - 1;
        } else {
            self.bits_left.d.next = self.bits_left.q.val() - 1;
            self.low.d.next = self.shifter.q.val().get_bit(0);
            self.shifter.d.next = self.shifter.q.val() >> 1;
        }
        self.bytes.ready.next = self.bits_left.q.val() == 0;
        self.pin.next = !self.low.q.val();
    }
}
