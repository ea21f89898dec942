//! The QAM mapper: from payload words to constellation points (TS 36.211 7.1).

use uplift_primitives::prelude::*;
use uplift_primitives::{Rom, Storage, word};

use crate::words::QamHead;

/// A point whose parts are odd multiples of the modulation's step, or zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Point {
    /// Each part is one of [`Axis`].
    pub i: Bits<4>,
    pub q: Bits<4>,
}

/// (2 `odd` + 1) steps, or none.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub(crate) struct Axis {
    pub odd: Bits<2>,
    pub present: Bit,
    pub negative: Bit,
}

impl From<Bits<4>> for Axis {
    fn from(bits: Bits<4>) -> Self {
        Self { odd: bits.get_bits(0), present: bits.get_bit(2), negative: bits.get_bit(3) }
    }
}

/// The point for `symbol`, whose first bit is the most significant of 2 * `pairs`. With no bits it is 1.
fn point(pairs: usize, symbol: usize) -> Point {
    let axis = |axis: usize| {
        let bit = |pair: usize| symbol >> (2 * (pairs - pair) - 1 - axis) & 1;
        let odd = match pairs {
            0 => return Axis { present: axis == 0, ..Axis::default() },
            1 => 0,
            2 => bit(1),
            _ => [1, 0, 2, 3][2 * bit(1) + bit(2)],
        };
        Axis { odd: word(odd), present: true, negative: bit(0) == 1 }
    };
    Point { i: axis(0).into(), q: axis(1).into() }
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
    pairs: DFF<Bits<2>>,
    /// Pairs left in the word after the next step, in two's complement: negative when it takes a new one.
    left: DFF<Bits<5>>,
    /// The last word, below the last four bits of the one before.
    window: DFF<Bits<36>>,
    /// The symbol's lowest pair in the window. A time shift starts it late, and it wraps after the word's 12 symbols.
    at: DFF<Bits<4>>,
    wraps: DFF<Bit>,
    shifted: Signal<Local, Bits<36>>,
    symbol: DFF<Bits<6>>,
    constellation: Rom<Point, 8>,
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
            constellation: Rom::new((0..256).map(|address| point(address / 64, address % 64)), Storage::Fabric),
        }
    }
}

impl Logic for Qam {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, pairs, left, window, at, wraps, symbol);
        clock!(self, clock, constellation);
        self.needs_word.next = self.left.q.val().get_bit(4);
        if self.load.val() {
            self.pairs.d.next = bit_cast::<2, 3>(self.head.val().modulation);
            self.left.d.next = !bit_cast::<5, 3>(self.head.val().modulation) + 1;
            self.at.d.next = !self.head.val().time_shift + 1;
            self.wraps.d.next = self.head.val().time_shift.any();
        } else if self.step.val() {
            self.left.d.next = (self.left.q.val() & 15) - bit_cast::<5, 2>(self.pairs.q.val());
            if self.wraps.q.val() && self.at.q.val() == 4 {
                self.at.d.next = 15.into();
            } else {
                self.at.d.next = self.at.q.val() - bit_cast::<4, 2>(self.pairs.q.val());
            }
        }
        if self.step.val() && self.left.q.val().get_bit(4) {
            self.window.d.next = (self.window.q.val() << 32) | bit_cast::<36, 32>(self.word.val());
        }
        self.shifted.next = self.window.q.val() >> (bit_cast::<5, 4>(self.at.q.val()) << 1);
        self.symbol.d.next = self.shifted.val().get_bits::<6>(0);
        self.constellation.enable.next = true;
        self.constellation.address.next =
            (bit_cast::<8, 2>(self.pairs.q.val()) << 6) | bit_cast::<8, 6>(self.symbol.q.val());
        self.point.next = self.constellation.data.val();
    }
}
