//! The QAM mapper: from payload words to constellation points (TS 36.211 7.1).

use uplift_primitives::prelude::*;
use uplift_primitives::{Rom, Storage, word};

use crate::words::QamHead;

/// A point whose parts are odd multiples of the modulation's step, or zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Point {
    /// Each part is one of [`Axis`].
    pub i: Bits<5>,
    pub q: Bits<5>,
}

/// (2 `odd` + 1) steps, or none.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Axis {
    pub odd: Bits<3>,
    pub present: Bit,
    pub negative: Bit,
}

impl From<Bits<5>> for Axis {
    fn from(bits: Bits<5>) -> Self {
        Self { odd: bits.get_bits(0), present: bits.get_bit(3), negative: bits.get_bit(4) }
    }
}

/// One axis of a point, from the low `count` of `bits`. The first of them is the sign, and each further one folds the
/// axis once more, as in the 64QAM rule (1 - 2 b0) (4 - (1 - 2 b2) (2 - (1 - 2 b4))).
fn axis(count: usize, bits: usize) -> Axis {
    let steps =
        (1..count).fold(
            1_usize,
            |steps, fold| {
                if bits >> (fold - 1) & 1 == 0 { (1 << fold) - steps } else { (1 << fold) + steps }
            },
        );
    Axis { odd: word(steps / 2), present: true, negative: bits >> (count - 1) & 1 == 1 }
}

/// Every value of I or of Q. A sequence, which has no bits, gets the point 1.
fn axis_table(is_i: bool) -> Rom<Axis, 7> {
    let entry = |address: usize| match address / 16 {
        count @ 1..=4 => axis(count, address % 16),
        _ => Axis { present: is_i, ..Axis::default() },
    };
    Rom::new((0..128).map(entry), Storage::Fabric)
}

/// Makes one point for each step. A sequence has the point 1 throughout, and takes no words.
#[derive(LogicBlock)]
pub(crate) struct Qam {
    pub clock: Signal<In, Clock>,
    /// Zero for a sequence.
    pub head: Signal<In, QamHead>,
    pub load: Signal<In, Bit>,
    pub step: Signal<In, Bit>,
    /// The next step takes `word`.
    pub needs_word: Signal<Out, Bit>,
    pub word: Signal<In, Bits<32>>,
    /// [`Qam::LATENCY`] clocks after the step.
    pub point: Signal<Out, Point>,
    /// Pairs of bits in a symbol.
    pairs: DFF<Bits<3>>,
    /// Pairs left in the word after the next step, in two's complement: negative when it takes a new one.
    left: DFF<Bits<5>>,
    /// The last word, below the last four bits of the one before.
    window: DFF<Bits<36>>,
    /// The symbol's lowest pair in the window. A time shift starts it late, and it wraps after the word's 12 symbols.
    at: DFF<Bits<4>>,
    wraps: DFF<Bit>,
    shifted: Signal<Local, Bits<36>>,
    symbol: DFF<Bits<8>>,
    /// The symbol's even bits, which give I, and its odd bits, which give Q. Each has them in its low four bits.
    i_bits: Signal<Local, Bits<8>>,
    q_bits: Signal<Local, Bits<8>>,
    /// Addressed by `pairs` above the axis's own bits.
    i_axis: Rom<Axis, 7>,
    q_axis: Rom<Axis, 7>,
}

impl Qam {
    pub const LATENCY: usize = 3;
}

impl Default for Qam {
    fn default() -> Self {
        Self {
            clock: Default::default(),
            head: Default::default(),
            load: Default::default(),
            step: Default::default(),
            needs_word: Default::default(),
            word: Default::default(),
            point: Default::default(),
            pairs: Default::default(),
            left: Default::default(),
            window: Default::default(),
            at: Default::default(),
            wraps: Default::default(),
            shifted: Default::default(),
            symbol: Default::default(),
            i_bits: Default::default(),
            q_bits: Default::default(),
            i_axis: axis_table(true),
            q_axis: axis_table(false),
        }
    }
}

impl Logic for Qam {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, pairs, left, window, at, wraps, symbol);
        clock!(self, clock, i_axis, q_axis);
        self.needs_word.next = self.left.q.val().get_bit(4);
        if self.load.val() {
            self.pairs.d.next = self.head.val().modulation;
            self.left.d.next = !bit_cast::<5, 3>(self.head.val().modulation) + 1;
            self.at.d.next = !self.head.val().time_shift + 1;
            self.wraps.d.next = self.head.val().time_shift.any();
        } else if self.step.val() {
            self.left.d.next = (self.left.q.val() & 15) - bit_cast::<5, 3>(self.pairs.q.val());
            if self.wraps.q.val() && self.at.q.val() == 4 {
                self.at.d.next = 15.into();
            } else {
                self.at.d.next = self.at.q.val() - bit_cast::<4, 3>(self.pairs.q.val());
            }
        }
        if self.step.val() && self.left.q.val().get_bit(4) {
            self.window.d.next = (self.window.q.val() << 32) | bit_cast::<36, 32>(self.word.val());
        }
        self.shifted.next = self.window.q.val() >> (bit_cast::<5, 4>(self.at.q.val()) << 1);
        self.symbol.d.next = self.shifted.val().get_bits::<8>(0);
        self.i_bits.next = ((self.symbol.q.val() >> 4) & 8)
            | ((self.symbol.q.val() >> 3) & 4)
            | ((self.symbol.q.val() >> 2) & 2)
            | ((self.symbol.q.val() >> 1) & 1);
        self.q_bits.next = ((self.symbol.q.val() >> 3) & 8)
            | ((self.symbol.q.val() >> 2) & 4)
            | ((self.symbol.q.val() >> 1) & 2)
            | (self.symbol.q.val() & 1);
        self.i_axis.enable.next = true;
        self.q_axis.enable.next = true;
        self.i_axis.address.next = (bit_cast::<7, 3>(self.pairs.q.val()) << 4) | bit_cast::<7, 8>(self.i_bits.val());
        self.q_axis.address.next = (bit_cast::<7, 3>(self.pairs.q.val()) << 4) | bit_cast::<7, 8>(self.q_bits.val());
        self.point.next.i = self.i_axis.data.val().into();
        self.point.next.q = self.q_axis.data.val().into();
    }
}
