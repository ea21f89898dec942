//! The IFFT: radix 2², decimation in frequency, with single-path delay feedback.
//!
//! The half-subcarrier shift costs nothing here. Splitting exp(j 2π n (k + 1/2) / N) leaves the same form at a quarter of
//! the size, with the twiddles exp(j 2π n₀ (k + 1/2) / N), and at size 2 what remains of it is a quarter turn.

use uplift_primitives::prelude::*;
use uplift_primitives::{constant, several};

use crate::rotate::{QuarterTurn, Twiddle};
use crate::stage::Stage;

/// One clock of a stream in which I and Q take turns.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Serial {
    pub value: Bits<18>,
    /// The value is part of a symbol. Within a symbol, every step is valid.
    pub valid: Bit,
    /// The pipeline moves. It travels with the data, so that no enable has to reach the whole IFFT in one clock.
    pub step: Bit,
}

/// y(n) = 2^-h Σ x(k) exp(j 2π n (k + 1/2) / N), with n in bit-reversed order and h = 4 + floor(fft / 2).
///
/// Every other stage halves, which keeps the power per bin about the same throughout. The others saturate.
#[derive(LogicBlock, Default)]
pub(crate) struct Ifft {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// N = 128 * 2^fft. It may change only while the IFFT is empty.
    pub fft: Signal<In, Bits<3>>,
    pub x: Signal<In, Serial>,
    pub y: Signal<Out, Serial>,
    pub clipped: Signal<Out, Bit>,
    sections: Vec<Section>,
    stream: Signal<Local, Serial>,
    any_clipped: Signal<Local, Bit>,
}

impl Ifft {
    pub fn new(max_size: usize) -> Self {
        let sizes = [2048, 512, 128, 32, 8, 2].into_iter().filter(|size| size / 2 <= max_size);
        Self { sections: sizes.map(|size| Section::new(size, max_size)).collect(), ..Self::default() }
    }

    /// The most clocks from a step of `x` to the step of `y`.
    pub fn stopping_distance(&self) -> usize {
        self.sections.iter().map(|section| 1 + section.twiddle.len() * Twiddle::STEP_LATENCY).sum()
    }
}

impl Logic for Ifft {
    #[hdl_gen]
    fn update(&mut self) {
        self.stream.next = self.x.val();
        self.any_clipped.next = false;
        for i in 0..self.sections.len() {
            self.sections[i].clock.next = self.clock.val();
            self.sections[i].reset.next = self.reset.val();
            self.sections[i].fft.next = self.fft.val();
            self.sections[i].x.next = self.stream.val();
            self.stream.next = self.sections[i].y.val();
            self.any_clipped.next = self.any_clipped.val() || self.sections[i].clipped.val();
        }
        self.y.next = self.stream.val();
        self.clipped.next = self.any_clipped.val();
    }
}

/// Splits transforms of one size into four of a quarter of it. When N is half that size it leaves out its first half,
/// and when N is smaller still, both.
#[derive(LogicBlock)]
#[variant("{}", self._size)]
struct Section {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub fft: Signal<In, Bits<3>>,
    pub x: Signal<In, Serial>,
    pub y: Signal<Out, Serial>,
    pub clipped: Signal<Out, Bit>,
    entry: DFF<Serial>,
    /// At most one of each.
    halving: Vec<Stage>,
    turn: Vec<QuarterTurn>,
    saturating: Vec<Stage>,
    twiddle: Vec<Twiddle>,
    skip_first: DFF<Bit>,
    skip_second: DFF<Bit>,
    stream: Signal<Local, Serial>,
    /// The stream as a half sees it: empty, if that half is left out.
    offered: Signal<Local, Serial>,
    was_clipped: DFF<Bit>,
    /// The values of `fft` below which each half is left out.
    first_from: Constant<Bits<3>>,
    second_from: Constant<Bits<3>>,
    always_whole: Constant<Bit>,
    _size: usize,
}

impl Section {
    fn new(size: usize, max_size: usize) -> Self {
        let (first, second) = (usize::from(size <= max_size), usize::from(size > 2));
        let fft = |size: usize| constant((size / 128).max(1).ilog2());
        // The quarter turn is for the second half of the differences, or at size 2 for all of them.
        let turned_from = if size > 2 { size / 2 } else { 0 };
        Self {
            clock: Default::default(),
            reset: Default::default(),
            fft: Default::default(),
            x: Default::default(),
            y: Default::default(),
            clipped: Default::default(),
            entry: Default::default(),
            halving: several(first, || Stage::halving(size, turned_from)),
            turn: several(first, QuarterTurn::default),
            saturating: several(second, || Stage::saturating(size / 2)),
            twiddle: several(second, || Twiddle::new(size, size.min(max_size))),
            skip_first: Default::default(),
            skip_second: Default::default(),
            stream: Default::default(),
            offered: Default::default(),
            was_clipped: Default::default(),
            first_from: fft(size),
            second_from: fft(size / 2),
            always_whole: Constant::new(size <= 128),
            _size: size,
        }
    }
}

impl Logic for Section {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, entry, skip_first, skip_second, was_clipped);
        self.entry.d.next = self.x.val();
        self.entry.d.next.valid = self.x.val().valid && !self.reset.val();
        self.skip_first.d.next = !self.always_whole.val() && self.fft.val() < self.first_from.val();
        self.skip_second.d.next = !self.always_whole.val() && self.fft.val() < self.second_from.val();
        self.stream.next = self.entry.q.val();
        self.was_clipped.d.next = false;

        for i in 0..self.halving.len() {
            self.halving[i].clock.next = self.clock.val();
            self.halving[i].reset.next = self.reset.val();
            self.offered.next = self.stream.val();
            self.offered.next.valid = self.stream.val().valid && !self.skip_first.q.val();
            self.halving[i].x.next = self.offered.val();
            self.turn[i].clock.next = self.clock.val();
            self.turn[i].reset.next = self.reset.val();
            self.turn[i].x.next = self.halving[i].y.val();
            self.turn[i].wanted.next = self.halving[i].turn.val();
            if !self.skip_first.q.val() {
                self.stream.next = self.turn[i].y.val();
            }
        }
        for i in 0..self.saturating.len() {
            self.saturating[i].clock.next = self.clock.val();
            self.saturating[i].reset.next = self.reset.val();
            self.offered.next = self.stream.val();
            self.offered.next.valid = self.stream.val().valid && !self.skip_second.q.val();
            self.saturating[i].x.next = self.offered.val();
            self.twiddle[i].clock.next = self.clock.val();
            self.twiddle[i].reset.next = self.reset.val();
            self.twiddle[i].half_size.next = self.skip_first.q.val();
            self.twiddle[i].x.next = self.saturating[i].y.val();
            if !self.skip_second.q.val() {
                self.stream.next = self.twiddle[i].y.val();
            }
            self.was_clipped.d.next =
                (self.saturating[i].clipped.val() || self.twiddle[i].clipped.val()) && !self.reset.val();
        }
        self.y.next = self.stream.val();
        self.clipped.next = self.was_clipped.q.val();
    }
}
