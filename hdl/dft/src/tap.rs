//! The operands of a butterfly step.

use uplift_primitives::prelude::*;
use uplift_primitives::{Delay, Resize, Rounding};

use crate::butterfly::Wide;

/// A stretch of delay line, and its end as an operand: shifted right, and with its parts swapped for a quarter turn.
#[derive(LogicBlock)]
pub(crate) struct Tap {
    pub clock: Signal<In, Clock>,
    pub x: Signal<In, Wide>,
    pub delayed: Signal<Out, Wide>,
    /// The real part is in the low half.
    pub operand: Signal<Out, Bits<44>>,
    delay: Delay<Wide>,
    re: Resize<22, 22>,
    im: Resize<22, 22>,
    swapped: Constant<Bit>,
}

impl Tap {
    pub fn new(clocks: usize, shift: i32, swapped: bool) -> Self {
        Self {
            clock: Default::default(),
            x: Default::default(),
            delayed: Default::default(),
            operand: Default::default(),
            delay: Delay::new(clocks),
            re: Resize::new(shift, Rounding::Floor),
            im: Resize::new(shift, Rounding::Floor),
            swapped: Constant::new(swapped),
        }
    }
}

impl Logic for Tap {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, delay);
        self.delay.enable.next = true;
        self.delay.d.next = self.x.val();
        self.delayed.next = self.delay.q.val();
        self.re.x.next = self.delay.q.val().re;
        self.im.x.next = self.delay.q.val().im;
        if self.swapped.val() {
            self.operand.next = (bit_cast::<44, 22>(self.re.y.val()) << 22) | bit_cast::<44, 22>(self.im.y.val());
        } else {
            self.operand.next = (bit_cast::<44, 22>(self.im.y.val()) << 22) | bit_cast::<44, 22>(self.re.y.val());
        }
    }
}

/// y = x (1 ± 2^-k), latency 1.
#[derive(LogicBlock)]
pub(crate) struct ShiftAdd {
    pub clock: Signal<In, Clock>,
    pub x: Signal<In, Wide>,
    pub y: Signal<Out, Wide>,
    re: Resize<22, 22>,
    im: Resize<22, 22>,
    sum: DFF<Wide>,
    subtract: Constant<Bit>,
}

impl ShiftAdd {
    /// A negative `k` subtracts.
    pub fn new(k: i32) -> Self {
        Self {
            clock: Default::default(),
            x: Default::default(),
            y: Default::default(),
            re: Resize::new(k.abs(), Rounding::Floor),
            im: Resize::new(k.abs(), Rounding::Floor),
            sum: Default::default(),
            subtract: Constant::new(k < 0),
        }
    }
}

impl Logic for ShiftAdd {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sum);
        self.re.x.next = self.x.val().re;
        self.im.x.next = self.x.val().im;
        if self.subtract.val() {
            self.sum.d.next.re = self.x.val().re - self.re.y.val();
            self.sum.d.next.im = self.x.val().im - self.im.y.val();
        } else {
            self.sum.d.next.re = self.x.val().re + self.re.y.val();
            self.sum.d.next.im = self.x.val().im + self.im.y.val();
        }
        self.y.next = self.sum.q.val();
    }
}
