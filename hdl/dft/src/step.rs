//! One step of a butterfly: taps on the passing samples, two multiplexers and a complex adder.

use std::collections::BTreeSet;

use uplift_primitives::prelude::*;
use uplift_primitives::{AddSubtract, Delay, Rom, Storage, constant, word};

use crate::butterfly::Wide;
use crate::recipe::{Factor, Menu, Term};
use crate::tap::{ShiftAdd, Tap};

/// The operands that a slot adds: one bit for each [`Operand`].
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Selection {
    first: Bits<16>,
    second: Bits<16>,
    negate_re: Bit,
    negate_im: Bit,
}

/// A term as the hardware sees it, ordered so that those on one delay line are neighbours.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Operand {
    factor: Factor,
    /// Clocks after the factor.
    delay: usize,
    shift: i32,
    swapped: bool,
}

/// y = the sum that the slot's recipe names. The samples of a group must come without gaps.
#[derive(LogicBlock)]
pub(crate) struct Step {
    pub clock: Signal<In, Clock>,
    /// One clock ahead of `x`.
    pub slot: Signal<In, Bits<4>>,
    pub x: Signal<In, Wide>,
    /// One clock ahead of `y`.
    pub next_slot: Signal<Out, Bits<4>>,
    pub y: Signal<Out, Wide>,
    slot_delay: Delay<Bits<4>>,
    slot_out: DFF<Bits<4>>,
    selection: Rom<Selection, 4>,
    branches: Vec<Branch>,
    first: Signal<Local, Bits<44>>,
    second: Signal<Local, Bits<44>>,
    re: AddSubtract<22>,
    im: AddSubtract<22>,
    sum: DFF<Wide>,
    _lookahead: usize,
}

impl Step {
    pub fn new(menu: &Menu, step: usize) -> Self {
        let sums = || menu.slots().map(|(recipe, position)| (position, recipe.sum(step, position)));
        let terms =
            || sums().flat_map(|(position, (a, b))| [Some(a), b].into_iter().flatten().map(move |t| (position, t)));
        let ready = |term: Term| term.from + term.factor.shifts().len();
        let lookahead = terms().map(|(position, term)| ready(term).saturating_sub(position)).max().unwrap_or(0);
        let operand = |position: usize, term: Term| Operand {
            factor: term.factor,
            delay: lookahead + position - ready(term),
            shift: term.shift,
            swapped: term.turns % 2 == 1,
        };
        let operands: BTreeSet<Operand> = terms().map(|(position, term)| operand(position, term)).collect();
        let numbered: Vec<(usize, Operand)> = operands.iter().copied().enumerate().collect();
        let bit = |position, term| 1 << operands.range(..operand(position, term)).count();
        let selections = sums().map(|(position, (first, second))| Selection {
            first: word(bit(position, first)),
            second: word(second.map_or(0, |term| bit(position, term))),
            negate_re: second.is_some_and(|term| matches!(term.turns, 1 | 2)),
            negate_im: second.is_some_and(|term| matches!(term.turns, 2 | 3)),
        });
        Self {
            clock: Default::default(),
            slot: Default::default(),
            x: Default::default(),
            next_slot: Default::default(),
            y: Default::default(),
            slot_delay: Delay::registers(lookahead),
            slot_out: Default::default(),
            selection: Rom::new(selections, Storage::Fabric),
            branches: numbered.chunk_by(|a, b| a.1.factor == b.1.factor).map(Branch::new).collect(),
            first: Default::default(),
            second: Default::default(),
            re: Default::default(),
            im: Default::default(),
            sum: Default::default(),
            _lookahead: lookahead,
        }
    }

    pub fn latency(&self) -> usize {
        self._lookahead + 1
    }
}

impl Logic for Step {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, slot_out, sum);
        clock!(self, clock, slot_delay, selection);
        self.slot_delay.enable.next = true;
        self.slot_delay.d.next = self.slot.val();
        self.selection.enable.next = true;
        self.selection.address.next = self.slot_delay.q.val();
        self.slot_out.d.next = self.slot_delay.q.val();
        self.next_slot.next = self.slot_out.q.val();

        self.first.next = 0.into();
        self.second.next = 0.into();
        for i in 0..self.branches.len() {
            self.branches[i].clock.next = self.clock.val();
            self.branches[i].x.next = self.x.val();
            self.branches[i].selection.next = self.selection.data.val();
            self.first.next = self.first.val() | self.branches[i].first.val();
            self.second.next = self.second.val() | self.branches[i].second.val();
        }
        self.re.a.next = self.first.val().get_bits::<22>(0);
        self.re.b.next = self.second.val().get_bits::<22>(0);
        self.re.subtract.next = self.selection.data.val().negate_re;
        self.im.a.next = self.first.val().get_bits::<22>(22);
        self.im.b.next = self.second.val().get_bits::<22>(22);
        self.im.subtract.next = self.selection.data.val().negate_im;
        self.sum.d.next.re = self.re.y.val();
        self.sum.d.next.im = self.im.y.val();
        self.y.next = self.sum.q.val();
    }
}

/// The samples times one factor, on a delay line with taps. The outputs are the selected taps, or zero.
#[derive(LogicBlock, Default)]
struct Branch {
    pub clock: Signal<In, Clock>,
    pub x: Signal<In, Wide>,
    pub selection: Signal<In, Selection>,
    pub first: Signal<Out, Bits<44>>,
    pub second: Signal<Out, Bits<44>>,
    factor: Vec<ShiftAdd>,
    taps: Vec<Tap>,
    /// Each tap's bit in a [`Selection`].
    tap_bits: Vec<Constant<Bits<16>>>,
    line: Signal<Local, Wide>,
    any_first: Signal<Local, Bits<44>>,
    any_second: Signal<Local, Bits<44>>,
}

impl Branch {
    fn new(operands: &[(usize, Operand)]) -> Self {
        let mut reached = 0;
        let tap = |&(_, operand): &(usize, Operand)| {
            Tap::new(operand.delay - std::mem::replace(&mut reached, operand.delay), operand.shift, operand.swapped)
        };
        Self {
            factor: operands[0].1.factor.shifts().iter().map(|&shift| ShiftAdd::new(shift)).collect(),
            taps: operands.iter().map(tap).collect(),
            tap_bits: operands.iter().map(|(number, _)| constant(1 << number)).collect(),
            ..Self::default()
        }
    }
}

impl Logic for Branch {
    #[hdl_gen]
    fn update(&mut self) {
        self.line.next = self.x.val();
        for i in 0..self.factor.len() {
            self.factor[i].clock.next = self.clock.val();
            self.factor[i].x.next = self.line.val();
            self.line.next = self.factor[i].y.val();
        }
        self.any_first.next = 0.into();
        self.any_second.next = 0.into();
        for i in 0..self.taps.len() {
            self.taps[i].clock.next = self.clock.val();
            self.taps[i].x.next = self.line.val();
            self.line.next = self.taps[i].delayed.val();
            if (self.selection.val().first & self.tap_bits[i].val()).any() {
                self.any_first.next = self.any_first.val() | self.taps[i].operand.val();
            }
            if (self.selection.val().second & self.tap_bits[i].val()).any() {
                self.any_second.next = self.any_second.val() | self.taps[i].operand.val();
            }
        }
        self.first.next = self.any_first.val();
        self.second.next = self.any_second.val();
    }
}
