//! One radix-2 stage with delay feedback.

use uplift_primitives::prelude::*;
use uplift_primitives::{Delay, Resize, Rounding, constant};

use crate::ifft::Serial;

/// Of each 2 L values, L sums x(t) + x(t + L) come out and then L differences x(t) - x(t + L). Latency L + 1 steps.
///
/// The first L wait in the delay line. While the second L arrive, the sums leave and the differences take their place;
/// those leave on their own during the next L steps, whether or not another block has begun.
#[derive(LogicBlock)]
#[variant("{}", self.length.val().index())]
pub(crate) struct Stage {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub x: Signal<In, Serial>,
    pub y: Signal<Out, Serial>,
    /// `y` is due a quarter turn.
    pub turn: Signal<Out, Bit>,
    pub clipped: Signal<Out, Bit>,
    line: Delay<Bits<18>>,
    count: DFF<Bits<12>>,
    second_half: Signal<Local, Bit>,
    draining: DFF<Bit>,
    drained: DFF<Bits<12>>,
    early: Resize<18, 19>,
    late: Resize<18, 19>,
    /// The same two, scaled so that they come out unchanged.
    early_kept: Resize<18, 19>,
    late_kept: Resize<18, 19>,
    to_output: DFF<Bits<19>>,
    to_line: DFF<Bits<19>>,
    narrow_output: Resize<19, 18>,
    narrow_line: Resize<19, 18>,
    valid: DFF<Bit>,
    added: DFF<Bit>,
    turned: DFF<Bit>,
    length: Constant<Bits<12>>,
    length_mask: Constant<Bits<12>>,
    block_mask: Constant<Bits<12>>,
    turn_mask: Constant<Bits<12>>,
}

impl Stage {
    /// A stage of L = `length` that halves its results, and asks for a turn from difference `turned_from` on, which is 0
    /// or L/2.
    pub fn halving(length: usize, turned_from: usize) -> Self {
        Self::new(length, turned_from, 1, || Resize::new(1, Rounding::Sticky))
    }

    /// A stage of L = `length` that saturates its results.
    pub fn saturating(length: usize) -> Self {
        Self::new(length, 0, 0, || Resize::saturating(0, Rounding::Floor))
    }

    fn new(length: usize, turned_from: usize, shift: i32, narrow: impl Fn() -> Resize<19, 18>) -> Self {
        Self {
            clock: Default::default(),
            reset: Default::default(),
            x: Default::default(),
            y: Default::default(),
            turn: Default::default(),
            clipped: Default::default(),
            line: Delay::new(length - 1),
            count: Default::default(),
            second_half: Default::default(),
            draining: Default::default(),
            drained: Default::default(),
            early: Default::default(),
            late: Default::default(),
            early_kept: Resize::new(-shift, Rounding::Floor),
            late_kept: Resize::new(-shift, Rounding::Floor),
            to_output: Default::default(),
            to_line: Default::default(),
            narrow_output: narrow(),
            narrow_line: narrow(),
            valid: Default::default(),
            added: Default::default(),
            turned: Default::default(),
            length: constant(length),
            length_mask: constant(length - 1),
            block_mask: constant(2 * length - 1),
            turn_mask: constant(turned_from),
        }
    }
}

impl Logic for Stage {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, count, draining, drained, to_output, to_line, valid, added, turned);
        clock!(self, clock, line);
        self.early.x.next = self.line.q.val();
        self.early_kept.x.next = self.line.q.val();
        self.late.x.next = self.x.val().value;
        self.late_kept.x.next = self.x.val().value;
        self.second_half.next = (self.count.q.val() & self.length.val()).any();
        if self.x.val().step {
            if self.second_half.val() {
                self.to_output.d.next = self.early.y.val() + self.late.y.val();
                self.to_line.d.next = self.early.y.val() - self.late.y.val();
            } else {
                self.to_output.d.next = self.early_kept.y.val();
                self.to_line.d.next = self.late_kept.y.val();
            }
            self.added.d.next = self.second_half.val();
            self.valid.d.next = self.second_half.val() || self.draining.q.val();
            self.turned.d.next =
                self.draining.q.val() && (self.drained.q.val() & self.turn_mask.val()) == self.turn_mask.val();
            if self.x.val().valid {
                self.count.d.next = (self.count.q.val() + 1) & self.block_mask.val();
            }
            if self.draining.q.val() {
                self.drained.d.next = (self.drained.q.val() + 1) & self.length_mask.val();
            }
            self.draining.d.next = self.count.q.val() == self.block_mask.val()
                || (self.draining.q.val() && self.drained.q.val() != self.length_mask.val());
        }
        if self.reset.val() {
            self.count.d.next = 0.into();
            self.drained.d.next = 0.into();
            self.draining.d.next = false;
            self.valid.d.next = false;
            self.added.d.next = false;
        }

        self.narrow_output.x.next = self.to_output.q.val();
        self.narrow_line.x.next = self.to_line.q.val();
        self.line.enable.next = self.x.val().step;
        self.line.d.next = self.narrow_line.y.val();
        self.y.next.value = self.narrow_output.y.val();
        self.y.next.valid = self.valid.q.val();
        self.y.next.step = self.x.val().step;
        self.turn.next = self.turned.q.val();
        self.clipped.next =
            self.added.q.val() && (self.narrow_output.overflow.val() || self.narrow_line.overflow.val());
    }
}
