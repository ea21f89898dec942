//! Decides what each intact request means.

use uplift_primitives::constant;
use uplift_primitives::prelude::*;

use crate::protocol::COLLECT_CLOCKS;

/// A request for a reset, or the next in order, starts a new collection of samples. The last one again gets the old
/// samples. Any other is refused. All of them are answered.
#[derive(LogicBlock)]
pub struct Session {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// High for one clock when a request has arrived. The next three inputs have then been steady for a clock.
    pub request: Signal<In, Bit>,
    pub number: Signal<In, Bits<16>>,
    pub wants_reset: Signal<In, Bit>,
    pub overrun: Signal<In, Bit>,
    /// High in the next clock if the request's words are to go to the core, and the old samples are to be forgotten.
    pub advance: Signal<Out, Bit>,
    pub collecting: Signal<Out, Bit>,
    /// The reply starts when this falls.
    pub preparing: Signal<Out, Bit>,
    pub reply_number: Signal<Out, Bits<16>>,
    pub reply_accepted: Signal<Out, Bit>,
    pub core_reset: Signal<Out, Bit>,
    /// A host has asked for a reset since the board's own.
    pub connected: Signal<Out, Bit>,
    open: DFF<Bit>,
    last: DFF<Bits<16>>,
    expected: DFF<Bits<16>>,
    is_last: DFF<Bit>,
    is_expected: DFF<Bit>,
    answered: DFF<Bits<16>>,
    accepted: DFF<Bit>,
    advancing: DFF<Bit>,
    waiting: DFF<Bit>,
    timer: DFF<Bits<13>>,
    answering: DFF<Bit>,
    resetting: DFF<Bit>,
    timer_end: Constant<Bits<13>>,
}

impl Default for Session {
    fn default() -> Self {
        Self {
            clock: Default::default(),
            reset: Default::default(),
            request: Default::default(),
            number: Default::default(),
            wants_reset: Default::default(),
            overrun: Default::default(),
            advance: Default::default(),
            collecting: Default::default(),
            preparing: Default::default(),
            reply_number: Default::default(),
            reply_accepted: Default::default(),
            core_reset: Default::default(),
            connected: Default::default(),
            open: Default::default(),
            last: Default::default(),
            expected: Default::default(),
            is_last: Default::default(),
            is_expected: Default::default(),
            answered: Default::default(),
            accepted: Default::default(),
            advancing: Default::default(),
            waiting: Default::default(),
            timer: Default::default(),
            answering: Default::default(),
            resetting: Default::default(),
            timer_end: constant(COLLECT_CLOCKS),
        }
    }
}

impl Logic for Session {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, open, last, expected, is_last, is_expected, answered, accepted);
        dff_setup!(self, clock, advancing, waiting, timer, answering, resetting);
        self.expected.d.next = self.last.q.val() + 1;
        self.is_last.d.next = self.open.q.val() && (self.number.val() == self.last.q.val());
        self.is_expected.d.next =
            self.open.q.val() && (self.number.val() == self.expected.q.val()) && !self.overrun.val();

        self.advancing.d.next = false;
        self.answering.d.next = self.waiting.q.val();
        self.resetting.d.next = self.resetting.q.val() && self.waiting.q.val();
        self.timer.d.next = 0.into();
        if self.waiting.q.val() {
            self.last.d.next = self.answered.q.val();
            self.timer.d.next = self.timer.q.val() + 1;
            self.waiting.d.next = !(self.timer.q.val() & self.timer_end.val()).any();
        } else if self.request.val() {
            self.answering.d.next = true;
            self.answered.d.next = self.number.val();
            self.accepted.d.next = self.wants_reset.val() || self.is_expected.q.val() || self.is_last.q.val();
            self.waiting.d.next = self.wants_reset.val() || self.is_expected.q.val();
            self.advancing.d.next = !self.wants_reset.val() && self.is_expected.q.val();
            self.resetting.d.next = self.wants_reset.val();
            self.open.d.next = self.open.q.val() || self.wants_reset.val();
        }
        if self.reset.val() {
            self.open.d.next = false;
            self.waiting.d.next = false;
            self.answering.d.next = false;
            self.resetting.d.next = true;
        }

        self.advance.next = self.advancing.q.val();
        self.collecting.next = self.waiting.q.val();
        self.preparing.next = self.answering.q.val();
        self.reply_number.next = self.answered.q.val();
        self.reply_accepted.next = self.accepted.q.val();
        self.core_reset.next = self.resetting.q.val();
        self.connected.next = self.open.q.val();
    }
}
