//! From the UART's bytes to the words of a request.

use uplift_primitives::constant;
use uplift_primitives::prelude::*;

use super::crc::{Crc32, RESIDUE};
use crate::protocol::{ESCAPE, ESCAPE_FLIP, FLAG};

/// Undoes the byte stuffing and checks the frame. Bytes come at least 12 clocks apart. Every flag starts it afresh, so
/// it needs no reset.
#[derive(LogicBlock)]
pub struct RequestReader {
    pub clock: Signal<In, Clock>,
    pub strobe: Signal<In, Bit>,
    pub data: Signal<In, Bits<8>>,
    /// High for one clock, in which `word` is the frame's word number `words`, counted from 1.
    pub word_strobe: Signal<Out, Bit>,
    pub word: Signal<Out, Bits<32>>,
    /// The whole words so far, with the header and the CRC.
    pub words: Signal<Out, Bits<9>>,
    /// High for one clock at every flag.
    pub ended: Signal<Out, Bit>,
    /// With `ended`: the frame is a request, of which `number` and `wants_reset` are the header.
    pub intact: Signal<Out, Bit>,
    pub number: Signal<Out, Bits<16>>,
    pub wants_reset: Signal<Out, Bit>,
    crc: Crc32,
    escaped: DFF<Bit>,
    at_flag: DFF<Bit>,
    at_byte: DFF<Bit>,
    at_word: DFF<Bit>,
    plain: DFF<Bits<8>>,
    shifter: DFF<Bits<32>>,
    header: DFF<Bits<17>>,
    /// Bytes so far. It stops at 2048, which is too many.
    length: DFF<Bits<12>>,
    good: DFF<Bit>,
    flag: Constant<Bits<8>>,
    escape: Constant<Bits<8>>,
    flip: Constant<Bits<8>>,
    residue: Constant<Bits<32>>,
}

impl Default for RequestReader {
    fn default() -> Self {
        Self {
            clock: Default::default(),
            strobe: Default::default(),
            data: Default::default(),
            word_strobe: Default::default(),
            word: Default::default(),
            words: Default::default(),
            ended: Default::default(),
            intact: Default::default(),
            number: Default::default(),
            wants_reset: Default::default(),
            crc: Default::default(),
            escaped: Default::default(),
            at_flag: Default::default(),
            at_byte: Default::default(),
            at_word: Default::default(),
            plain: Default::default(),
            shifter: Default::default(),
            header: Default::default(),
            length: Default::default(),
            good: Default::default(),
            flag: constant(FLAG),
            escape: constant(ESCAPE),
            flip: constant(ESCAPE_FLIP),
            residue: constant(RESIDUE),
        }
    }
}

impl Logic for RequestReader {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, escaped, at_flag, at_byte, at_word, plain, shifter, header, length, good);
        clock!(self, clock, crc);

        self.at_flag.d.next = self.strobe.val() && (self.data.val() == self.flag.val());
        self.at_byte.d.next =
            self.strobe.val() && (self.data.val() != self.flag.val()) && (self.data.val() != self.escape.val());
        if self.strobe.val() {
            self.escaped.d.next = self.data.val() == self.escape.val();
        }
        self.plain.d.next = self.data.val();
        if self.escaped.q.val() {
            self.plain.d.next = self.data.val() ^ self.flip.val();
        }

        self.crc.clear.next = self.at_flag.q.val();
        self.crc.feed.next = self.at_byte.q.val();
        self.crc.data.next = self.plain.q.val();
        self.at_word.d.next = false;
        if self.at_flag.q.val() {
            self.length.d.next = 0.into();
        } else if self.at_byte.q.val() && !self.length.q.val().get_bit(11) {
            self.shifter.d.next = (self.shifter.q.val() >> 8) | (bit_cast::<32, 8>(self.plain.q.val()) << 24);
            self.length.d.next = self.length.q.val() + 1;
            self.at_word.d.next = self.length.q.val().get_bits::<2>(0) == 3;
        }
        if self.at_word.q.val() && (self.length.q.val() == 4) {
            self.header.d.next = self.shifter.q.val().get_bits::<17>(0);
        }
        // Whole words, at least two, and fewer than 512: a length of 2048 has zeros in bits 3 to 10.
        self.good.d.next = (self.crc.value.val() == self.residue.val())
            && !self.length.q.val().get_bits::<2>(0).any()
            && self.length.q.val().get_bits::<8>(3).any();

        self.word_strobe.next = self.at_word.q.val();
        self.word.next = self.shifter.q.val();
        self.words.next = self.length.q.val().get_bits::<9>(2);
        self.ended.next = self.at_flag.q.val();
        self.intact.next = self.good.q.val();
        self.number.next = self.header.q.val().get_bits::<16>(0);
        self.wants_reset.next = self.header.q.val().get_bit(16);
    }
}
