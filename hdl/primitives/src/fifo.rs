//! The stream buffer.

use crate::prelude::*;
use crate::{Ram, Sink, Source, Storage, constant};

/// A first-in first-out buffer of `depth + 1` beats, at one beat per clock and with a latency of 2.
///
/// Every output comes from a register. A pipeline that cannot stall ends in one of these, and starts a beat only while
/// `room` is high.
#[derive(LogicBlock)]
#[variant("{}x{}", self.depth.val().index(), T::BITS)]
pub struct Fifo<T: Synth> {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub sink: Sink<T>,
    pub source: Source<T>,
    /// While high, a beat may be started that arrives up to `in_flight` clocks later, without a look at `sink.ready`.
    pub room: Signal<Out, Bit>,
    /// Holds nothing.
    pub empty: Signal<Out, Bit>,
    ram: Ram<T, 12>,
    write_at: DFF<Bits<12>>,
    read_at: DFF<Bits<12>>,
    /// Beats in the RAM.
    level: DFF<Bits<12>>,
    offered: DFF<Bit>,
    roomy: DFF<Bit>,
    push: Signal<Local, Bit>,
    pop: Signal<Local, Bit>,
    depth: Constant<Bits<12>>,
    address_mask: Constant<Bits<12>>,
    room_below: Constant<Bits<12>>,
}

impl<T: Synth> Fifo<T> {
    /// A buffer whose `depth` is a power of two, up to 2048. Deeper than 64, it goes into block RAM.
    pub fn new(depth: usize) -> Self {
        Self::after_pipeline(depth, 0)
    }

    /// The same, with `room` falling early enough for `in_flight` more clocks of beats.
    pub fn after_pipeline(depth: usize, in_flight: usize) -> Self {
        // One beat of slack for `room`'s own register, and two more so that a steady stream never lowers it.
        assert!(depth.is_power_of_two() && depth <= 2048 && depth >= in_flight + 4);
        Self {
            clock: Default::default(),
            reset: Default::default(),
            sink: Default::default(),
            source: Default::default(),
            room: Default::default(),
            empty: Default::default(),
            ram: Ram::new(depth, Storage::for_depth(depth)),
            write_at: Default::default(),
            read_at: Default::default(),
            level: Default::default(),
            offered: Default::default(),
            roomy: Default::default(),
            push: Default::default(),
            pop: Default::default(),
            depth: constant(depth),
            address_mask: constant(depth - 1),
            room_below: constant(depth - in_flight - 1),
        }
    }
}

impl<T: Synth> Logic for Fifo<T> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, write_at, read_at, level, offered, roomy);
        clock!(self, clock, ram);
        self.sink.ready.next = !(self.level.q.val() & self.depth.val()).any();
        self.source.valid.next = self.offered.q.val();
        self.source.data.next = self.ram.read_data.val();
        self.room.next = self.roomy.q.val();
        self.empty.next = !self.level.q.val().any() && !self.offered.q.val();

        self.push.next = self.sink.valid.val() && self.sink.ready.val();
        self.pop.next = self.level.q.val().any() && (!self.offered.q.val() || self.source.ready.val());
        self.ram.write_enable.next = self.push.val();
        self.ram.write_address.next = self.write_at.q.val();
        self.ram.write_data.next = self.sink.data.val();
        self.ram.read_enable.next = self.pop.val();
        self.ram.read_address.next = self.read_at.q.val();

        // The masks let synthesis drop the counters' unused bits.
        if self.push.val() {
            self.write_at.d.next = (self.write_at.q.val() + 1) & self.address_mask.val();
        }
        if self.pop.val() {
            self.read_at.d.next = (self.read_at.q.val() + 1) & self.address_mask.val();
        }
        if self.push.val() && !self.pop.val() {
            self.level.d.next = (self.level.q.val() + 1) & (self.address_mask.val() | self.depth.val());
        } else if self.pop.val() && !self.push.val() {
            self.level.d.next = (self.level.q.val() - 1) & (self.address_mask.val() | self.depth.val());
        }
        self.offered.d.next = self.level.q.val().any() || (self.offered.q.val() && !self.source.ready.val());
        self.roomy.d.next = self.level.q.val() < self.room_below.val();

        if self.reset.val() {
            self.write_at.d.next = 0.into();
            self.read_at.d.next = 0.into();
            self.level.d.next = 0.into();
            self.offered.d.next = false;
        }
    }
}
