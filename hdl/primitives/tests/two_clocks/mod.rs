//! A design with every way of passing a clock on, which the emitter must leave as it means.

use uplift_primitives::Sample;
use uplift_primitives::prelude::*;

/// Takes a value from one clock to another.
#[derive(LogicBlock, Default)]
struct Crossing {
    pub write_clock: Signal<In, Clock>,
    pub read_clock: Signal<In, Clock>,
    pub d: Signal<In, Bits<18>>,
    pub q: Signal<Out, Bits<18>>,
    written: DFF<Bits<18>>,
    fetched: DFF<Bits<18>>,
}

impl Logic for Crossing {
    #[hdl_gen]
    fn update(&mut self) {
        self.written.clock.next = self.write_clock.val();
        self.fetched.clock.next = self.read_clock.val();
        self.written.d.next = self.d.val();
        self.fetched.d.next = self.written.q.val();
        self.q.next = self.fetched.q.val();
    }
}

/// Two crossings in a row, and a register on a clock of its choice.
#[derive(LogicBlock, Default)]
pub struct TwoClocks {
    pub clock: Signal<In, Clock>,
    pub other_clock: Signal<In, Clock>,
    /// Passed on to the converter.
    pub dac_clock: Signal<Out, Clock>,
    pub choose_other: Signal<In, Bit>,
    pub d: Signal<In, Sample>,
    pub q: Signal<Out, Bits<18>>,
    pub either: Signal<Out, Bits<18>>,
    same: Crossing,
    across: Crossing,
    chosen: DFF<Bits<18>>,
}

impl Logic for TwoClocks {
    #[hdl_gen]
    fn update(&mut self) {
        self.dac_clock.next = self.clock.val();
        self.same.write_clock.next = self.clock.val();
        self.same.read_clock.next = self.clock.val();
        self.across.write_clock.next = self.clock.val();
        self.across.read_clock.next = self.other_clock.val();
        self.chosen.clock.next = self.clock.val();
        if self.choose_other.val() {
            self.chosen.clock.next = self.other_clock.val();
        }
        self.same.d.next = self.d.val().re;
        self.across.d.next = self.same.q.val();
        self.q.next = self.across.q.val();
        self.chosen.d.next = self.d.val().im;
        self.either.next = self.chosen.q.val();
    }
}
