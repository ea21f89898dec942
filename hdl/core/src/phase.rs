//! The phase of each value: cover, cyclic shift and base sequence (TS 36.211 5.5.1).

use uplift_primitives::prelude::*;
use uplift_primitives::{Rom, Storage, word};

use crate::words::{Chirp, Ramp, SequenceHead};

/// TS 36.211 tables 5.5.1.2-1 and 5.5.1.2-2.
const TABLES: [&str; 2] = [include_str!("../tables/phi12.csv"), include_str!("../tables/phi24.csv")];

/// φ(n) in eighths of a turn, at the address (table, u, n) of 1 + 5 + 5 bits.
fn table_words() -> Vec<Bits<3>> {
    let mut words = vec![Bits::default(); 2048];
    for (table, text) in TABLES.iter().enumerate() {
        for (group, row) in text.lines().skip(1).enumerate() {
            for (n, phi) in row.split(',').skip(1).enumerate() {
                words[table << 10 | group << 5 | n] = word(phi.parse::<i8>().expect("the table holds numbers"));
            }
        }
    }
    words
}

/// angle(n) = phase + n ramp - rate n (n + 1) / 2, plus φ(n) / 8 from a table, plus half a turn for a flip.
///
/// With `rate` = q / N_ZC that is the Zadoff-Chu sequence. 36 bits keep it within 2^-17 turn over 1200 values.
#[derive(LogicBlock)]
pub(crate) struct Phase {
    pub clock: Signal<In, Clock>,
    pub is_sequence: Signal<In, Bit>,
    pub head: Signal<In, SequenceHead>,
    pub flip: Signal<In, Bit>,
    pub start: Signal<In, Bits<16>>,
    pub ramp: Signal<In, Ramp>,
    pub chirp: Signal<In, Chirp>,
    pub load: Signal<In, Bit>,
    pub step: Signal<In, Bit>,
    /// In 2^-18 turn, [`Phase::LATENCY`] clocks after the step.
    pub angle: Signal<Out, Bits<18>>,
    n: DFF<Bits<5>>,
    tabulated: DFF<Bit>,
    flips: DFF<Bit>,
    /// angle(n + 1) - angle(n), once step n has been made.
    increment: DFF<Bits<36>>,
    // The numbers in these names count clocks from the step.
    stepped_1: DFF<Bit>,
    sum_1: DFF<Bits<28>>,
    table_1: Rom<Bits<3>, 11>,
    flipped_1: DFF<Bit>,
    sum_2: DFF<Bits<18>>,
    eighths_2: DFF<Bits<3>>,
    flipped_2: DFF<Bit>,
    extra: Signal<Local, Bits<3>>,
    angle_3: DFF<Bits<18>>,
}

impl Phase {
    pub const LATENCY: usize = 3;
}

impl Default for Phase {
    fn default() -> Self {
        Self {
            clock: Default::default(),
            is_sequence: Default::default(),
            head: Default::default(),
            flip: Default::default(),
            start: Default::default(),
            ramp: Default::default(),
            chirp: Default::default(),
            load: Default::default(),
            step: Default::default(),
            angle: Default::default(),
            n: Default::default(),
            tabulated: Default::default(),
            flips: Default::default(),
            increment: Default::default(),
            stepped_1: Default::default(),
            sum_1: Default::default(),
            table_1: Rom::new(table_words(), Storage::Block),
            flipped_1: Default::default(),
            sum_2: Default::default(),
            eighths_2: Default::default(),
            flipped_2: Default::default(),
            extra: Default::default(),
            angle_3: Default::default(),
        }
    }
}

impl Logic for Phase {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, n, tabulated, flips, increment);
        dff_setup!(self, clock, stepped_1, sum_1, flipped_1, sum_2, eighths_2, flipped_2, angle_3);
        clock!(self, clock, table_1);
        if self.load.val() {
            self.n.d.next = 0.into();
            self.tabulated.d.next = self.is_sequence.val() && self.head.val().tabulated.any();
            self.flips.d.next = self.flip.val();
            self.increment.d.next = bit_cast::<36, 28>(self.ramp.val().ramp) << 8;
        } else if self.step.val() {
            self.n.d.next = self.n.q.val() + 1;
            self.increment.d.next = self.increment.q.val()
                - ((bit_cast::<36, 32>(self.chirp.val().rate_high) << 4) | bit_cast::<36, 4>(self.ramp.val().rate_low));
        }
        self.stepped_1.d.next = self.step.val();
        if self.load.val() {
            self.sum_1.d.next = bit_cast::<28, 16>(self.start.val()) << 12;
        } else if self.stepped_1.q.val() {
            self.sum_1.d.next = self.sum_1.q.val() + self.increment.q.val().get_bits::<28>(8);
        }
        self.table_1.enable.next = true;
        self.table_1.address.next = (bit_cast::<11, 7>(self.head.val().blocks & 2) << 9)
            | (bit_cast::<11, 5>(self.head.val().group) << 5)
            | bit_cast::<11, 5>(self.n.q.val());
        self.flipped_1.d.next = self.flips.q.val() && self.n.q.val() >= 6;

        self.sum_2.d.next = self.sum_1.q.val().get_bits::<18>(10);
        self.eighths_2.d.next = self.table_1.data.val();
        self.flipped_2.d.next = self.flipped_1.q.val();
        if self.tabulated.q.val() {
            self.extra.next = self.eighths_2.q.val();
        } else {
            self.extra.next = bit_cast::<3, 1>(self.flipped_2.q.val().into()) << 2;
        }
        self.angle_3.d.next = self.sum_2.q.val() + (bit_cast::<18, 3>(self.extra.val()) << 15);
        self.angle.next = self.angle_3.q.val();
    }
}
