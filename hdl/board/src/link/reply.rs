//! From a header and the recorded samples to the bytes of a reply.

use uplift_primitives::prelude::*;
use uplift_primitives::{Source, constant};

use super::crc::Crc32;
use crate::protocol::{CRC_BYTES, ESCAPE, ESCAPE_FLIP, FLAG, REPLY_HEADER_BYTES};

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Part {
    Idle,
    Opening,
    Header,
    Grid,
    Iq,
    Checksum,
    Closing,
}

/// Writes one frame. A byte takes at least 20 clocks on the line, so it allows itself 15 to fetch each one and to
/// update the CRC.
#[derive(LogicBlock)]
pub struct ReplyWriter {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// Gives up the frame under way, whose reader will find it cut off. A new one starts when this falls.
    pub restart: Signal<In, Bit>,
    pub header: Signal<In, Bits<128>>,
    pub grid_length: Signal<In, Bits<12>>,
    pub iq_length: Signal<In, Bits<12>>,
    /// Selects `grid_data` and `iq_data`.
    pub address: Signal<Out, Bits<12>>,
    pub grid_data: Signal<In, Bits<8>>,
    pub iq_data: Signal<In, Bits<8>>,
    pub bytes: Source<Bits<8>>,
    crc: Crc32,
    part: DFF<Part>,
    index: DFF<Bits<12>>,
    length: DFF<Bits<12>>,
    part_done: DFF<Bit>,
    delay: DFF<Bits<4>>,
    fetched: DFF<Bits<8>>,
    plain: DFF<Bits<8>>,
    stuffed: DFF<Bit>,
    escape_sent: DFF<Bit>,
    offered: DFF<Bit>,
    sent: DFF<Bit>,
    offset: Signal<Local, Bits<7>>,
    following: Signal<Local, Part>,
    at_flag: Signal<Local, Bit>,
    flag: Constant<Bits<8>>,
    escape: Constant<Bits<8>>,
    flip: Constant<Bits<8>>,
    header_length: Constant<Bits<12>>,
    crc_length: Constant<Bits<12>>,
}

impl Default for ReplyWriter {
    fn default() -> Self {
        Self {
            clock: Default::default(),
            reset: Default::default(),
            restart: Default::default(),
            header: Default::default(),
            grid_length: Default::default(),
            iq_length: Default::default(),
            address: Default::default(),
            grid_data: Default::default(),
            iq_data: Default::default(),
            bytes: Default::default(),
            crc: Default::default(),
            part: Default::default(),
            index: Default::default(),
            length: Default::default(),
            part_done: Default::default(),
            delay: Default::default(),
            fetched: Default::default(),
            plain: Default::default(),
            stuffed: Default::default(),
            escape_sent: Default::default(),
            offered: Default::default(),
            sent: Default::default(),
            offset: Default::default(),
            following: Default::default(),
            at_flag: Default::default(),
            flag: constant(FLAG),
            escape: constant(ESCAPE),
            flip: constant(ESCAPE_FLIP),
            header_length: constant(REPLY_HEADER_BYTES),
            crc_length: constant(CRC_BYTES),
        }
    }
}

impl Logic for ReplyWriter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, part, index, length, part_done, delay, fetched, plain, stuffed);
        dff_setup!(self, clock, escape_sent, offered, sent);
        clock!(self, clock, crc);

        // What each part holds.
        self.offset.next = bit_cast::<7, 4>(self.index.q.val().get_bits::<4>(0)) << 3;
        self.fetched.d.next = self.flag.val();
        self.length.d.next = 1.into();
        self.following.next = Part::Idle;
        match self.part.q.val() {
            Part::Opening => self.following.next = Part::Header,
            Part::Header => {
                self.fetched.d.next = self.header.val().get_bits::<8>(self.offset.val().index());
                self.length.d.next = self.header_length.val();
                self.following.next = Part::Grid;
            }
            Part::Grid => {
                self.fetched.d.next = self.grid_data.val();
                self.length.d.next = self.grid_length.val();
                self.following.next = Part::Iq;
            }
            Part::Iq => {
                self.fetched.d.next = self.iq_data.val();
                self.length.d.next = self.iq_length.val();
                self.following.next = Part::Checksum;
            }
            Part::Checksum => {
                self.fetched.d.next = !self.crc.value.val().get_bits::<8>(0);
                self.length.d.next = self.crc_length.val();
                self.following.next = Part::Closing;
            }
            Part::Closing => {}
            _ => self.length.d.next = 0.into(),
        }
        self.at_flag.next = (self.part.q.val() == Part::Opening) || (self.part.q.val() == Part::Closing);
        self.part_done.d.next = self.index.q.val() == self.length.q.val();

        // The status can change at any time, so each byte is read once.
        if self.delay.q.val() == 3 {
            self.plain.d.next = self.fetched.q.val();
        }
        self.stuffed.d.next = !self.at_flag.val()
            && ((self.plain.q.val() == self.flag.val()) || (self.plain.q.val() == self.escape.val()));
        if self.delay.q.val().any() {
            self.delay.d.next = self.delay.q.val() - 1;
        }
        if self.delay.q.val() == 1 {
            if self.part_done.q.val() {
                self.part.d.next = self.following.val();
                self.index.d.next = 0.into();
                self.delay.d.next = 15.into();
            } else {
                self.offered.d.next = true;
            }
        }
        self.sent.d.next = false;
        if self.offered.q.val() && self.bytes.ready.val() {
            self.escape_sent.d.next = self.stuffed.q.val() && !self.escape_sent.q.val();
            if !self.stuffed.q.val() || self.escape_sent.q.val() {
                self.offered.d.next = false;
                self.sent.d.next = true;
            }
        }
        if self.sent.q.val() {
            self.index.d.next = self.index.q.val() + 1;
            self.delay.d.next = 15.into();
        }
        if self.restart.val() || self.reset.val() {
            self.part.d.next = Part::Opening;
            self.index.d.next = 0.into();
            self.delay.d.next = 15.into();
            self.offered.d.next = false;
            self.escape_sent.d.next = false;
            self.sent.d.next = false;
        }
        if self.reset.val() {
            self.part.d.next = Part::Idle;
        }

        // Fed its own low byte, the CRC just moves the next one down.
        self.crc.clear.next = self.part.q.val() == Part::Opening;
        self.crc.feed.next = self.sent.q.val();
        if self.part.q.val() == Part::Checksum {
            self.crc.data.next = !self.plain.q.val();
        } else {
            self.crc.data.next = self.plain.q.val();
        }

        self.address.next = self.index.q.val();
        self.bytes.valid.next = self.offered.q.val();
        if self.escape_sent.q.val() {
            self.bytes.data.next = self.plain.q.val() ^ self.flip.val();
        } else if self.stuffed.q.val() {
            self.bytes.data.next = self.escape.val();
        } else {
            self.bytes.data.next = self.plain.q.val();
        }
    }
}
