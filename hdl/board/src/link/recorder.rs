//! Keeps the bytes of one of the core's outputs until the host has them.

use uplift_primitives::prelude::*;
use uplift_primitives::{Ram, Sink, Storage, constant};

use crate::protocol::MAX_SAMPLE_BYTES;

/// Copies the low bytes of each beat into a RAM, one per clock, and takes the beat after its last byte.
#[derive(LogicBlock)]
pub struct Recorder {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// Forgets the bytes in the RAM, but not its place in the beat.
    pub clear: Signal<In, Bit>,
    pub enable: Signal<In, Bit>,
    pub sink: Sink<Bits<256>>,
    /// Bytes in the RAM.
    pub length: Signal<Out, Bits<12>>,
    /// Reads with a latency of 2.
    pub address: Signal<In, Bits<12>>,
    pub data: Signal<Out, Bits<8>>,
    ram: Ram<Bits<8>, 12>,
    copy: Signal<Local, Bit>,
    offset: Signal<Local, Bits<8>>,
    place: DFF<Bits<5>>,
    taking: DFF<Bit>,
    count: DFF<Bits<12>>,
    writing: DFF<Bit>,
    write_at: DFF<Bits<12>>,
    picked: DFF<Bits<8>>,
    fetched: DFF<Bits<8>>,
    last_place: Constant<Bits<5>>,
    /// Lets synthesis drop the multiplexer's unused inputs.
    place_mask: Constant<Bits<5>>,
    full: Constant<Bits<12>>,
}

impl Recorder {
    /// For beats of 1 to 32 bytes.
    pub fn new(beat_bytes: usize) -> Self {
        Self {
            clock: Default::default(),
            reset: Default::default(),
            clear: Default::default(),
            enable: Default::default(),
            sink: Default::default(),
            length: Default::default(),
            address: Default::default(),
            data: Default::default(),
            ram: Ram::new(MAX_SAMPLE_BYTES, Storage::Block),
            copy: Default::default(),
            offset: Default::default(),
            place: Default::default(),
            taking: Default::default(),
            count: Default::default(),
            writing: Default::default(),
            write_at: Default::default(),
            picked: Default::default(),
            fetched: Default::default(),
            last_place: constant(beat_bytes - 1),
            place_mask: constant(beat_bytes.next_power_of_two() - 1),
            full: constant(MAX_SAMPLE_BYTES),
        }
    }
}

impl Logic for Recorder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, place, taking, count, writing, write_at, picked, fetched);
        clock!(self, clock, ram);
        self.copy.next = self.enable.val()
            && !self.clear.val()
            && self.sink.valid.val()
            && !self.taking.q.val()
            && !(self.count.q.val() & self.full.val()).any();
        self.offset.next = bit_cast::<8, 5>(self.place.q.val() & self.place_mask.val()) << 3;
        self.picked.d.next = self.sink.data.val().get_bits::<8>(self.offset.val().index());
        self.writing.d.next = self.copy.val();
        self.write_at.d.next = self.count.q.val();
        self.taking.d.next = false;
        if self.copy.val() {
            self.count.d.next = self.count.q.val() + 1;
            self.place.d.next = self.place.q.val() + 1;
            if self.place.q.val() == self.last_place.val() {
                self.place.d.next = 0.into();
                self.taking.d.next = true;
            }
        }
        if self.clear.val() || self.reset.val() {
            self.count.d.next = 0.into();
        }
        if self.reset.val() {
            self.place.d.next = 0.into();
        }

        self.ram.write_enable.next = self.writing.q.val();
        self.ram.write_address.next = self.write_at.q.val();
        self.ram.write_data.next = self.picked.q.val();
        self.ram.read_enable.next = true;
        self.ram.read_address.next = self.address.val();
        self.fetched.d.next = self.ram.read_data.val();

        self.sink.ready.next = self.taking.q.val();
        self.length.next = self.count.q.val();
        self.data.next = self.fetched.q.val();
    }
}
