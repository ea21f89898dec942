//! Reads a symbol out with its cyclic prefix.

use uplift_primitives::prelude::*;
use uplift_primitives::{Delay, Fifo, Sink, Source, ValidDelay, constant, several};

use crate::writer::{self, Stored};
use crate::{Iq, Symbol};

/// Clocks from a sample's count to its place in the queue: address, RAM, its register, negation.
const LATENCY: usize = 4;

/// Empties the two banks of the RAM in turn. Because of the half-subcarrier shift, the prefix is the negated tail,
/// and an overhang the negated start.
#[derive(LogicBlock)]
pub(crate) struct Reader {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    /// Ready only when the last symbol has been read, which frees its bank.
    pub symbols: Sink<Symbol>,
    pub samples: Source<Iq>,
    pub read_address: Signal<Out, Bits<12>>,
    pub read_data: Vec<Signal<In, Stored>>,
    busy: DFF<Bit>,
    /// The writer's last samples are still on their way when it hands a symbol over.
    settling: ValidDelay,
    reading: DFF<Bit>,
    /// In two's complement.
    n: DFF<Bits<12>>,
    last_n: DFF<Bits<12>>,
    /// N. That bit of n is set before the symbol's own samples and after them.
    size: DFF<Bits<12>>,
    /// log2(max_size / N).
    spacing: DFF<Bits<3>>,
    bank: DFF<Bits<12>>,
    moving: Signal<Local, Bit>,
    ends: Signal<Local, Bit>,
    address: DFF<Bits<12>>,
    in_prefix: Delay<Bit>,
    last: Delay<Bit>,
    valid: ValidDelay,
    i: Vec<Negate>,
    q: Vec<Negate>,
    sample: Signal<Local, Stored>,
    result: Signal<Local, Stored>,
    lanes: Vec<Constant<Bits<8>>>,
    all_ports: Signal<Local, Bits<128>>,
    queue: Fifo<Iq>,
    max_fft: Constant<Bits<3>>,
    bank_bit: Constant<Bits<12>>,
    bank_mask: Constant<Bits<12>>,
}

impl Reader {
    pub fn new(ports: usize, max_size: usize) -> Self {
        Self {
            clock: Default::default(),
            reset: Default::default(),
            symbols: Default::default(),
            samples: Default::default(),
            read_address: Default::default(),
            read_data: several(ports, Signal::default),
            busy: Default::default(),
            settling: ValidDelay::new(writer::LATENCY),
            reading: Default::default(),
            n: Default::default(),
            last_n: Default::default(),
            size: Default::default(),
            spacing: Default::default(),
            bank: Default::default(),
            moving: Default::default(),
            ends: Default::default(),
            address: Default::default(),
            in_prefix: Delay::registers(LATENCY - 1),
            last: Delay::registers(LATENCY),
            valid: ValidDelay::new(LATENCY),
            i: several(ports, Negate::default),
            q: several(ports, Negate::default),
            sample: Default::default(),
            result: Default::default(),
            lanes: (0..ports).map(|port| constant(32 * port)).collect(),
            all_ports: Default::default(),
            queue: Fifo::after_pipeline(16, LATENCY),
            max_fft: constant((max_size / 128).ilog2()),
            bank_bit: constant(max_size),
            bank_mask: constant(max_size - 1),
        }
    }
}

impl Logic for Reader {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, busy, reading, n, last_n, size, spacing, bank, address);
        clock!(self, clock, settling, in_prefix, last, valid, queue);
        self.symbols.ready.next = !self.busy.q.val();
        self.settling.reset.next = self.reset.val();
        self.settling.enable.next = true;
        self.settling.d.next = self.symbols.valid.val() && !self.busy.q.val();
        self.moving.next = self.reading.q.val() && self.queue.room.val();
        self.ends.next = self.n.q.val() == self.last_n.q.val();
        if !self.busy.q.val() {
            self.busy.d.next = self.symbols.valid.val();
            self.n.d.next = self.symbols.data.val().skip - bit_cast::<12, 10>(self.symbols.data.val().prefix);
            self.last_n.d.next = (bits::<12>(0x80) << self.symbols.data.val().fft)
                + bit_cast::<12, 4>(self.symbols.data.val().overhang)
                - 1;
            self.size.d.next = bits::<12>(0x80) << self.symbols.data.val().fft;
            self.spacing.d.next = self.max_fft.val() - self.symbols.data.val().fft;
        } else if self.moving.val() {
            self.n.d.next = self.n.q.val() + 1;
            if self.ends.val() {
                self.busy.d.next = false;
                self.reading.d.next = false;
                self.bank.d.next = self.bank.q.val() ^ self.bank_bit.val();
            }
        } else if self.settling.q.val() {
            self.reading.d.next = true;
        }
        if self.reset.val() {
            self.busy.d.next = false;
            self.reading.d.next = false;
            self.bank.d.next = 0.into();
        }

        self.address.d.next = ((self.n.q.val() << self.spacing.q.val()) & self.bank_mask.val())
            | (self.bank.q.val() & self.bank_bit.val());
        self.read_address.next = self.address.q.val();
        self.in_prefix.enable.next = true;
        self.in_prefix.d.next = (self.n.q.val() & self.size.q.val()).any();
        self.last.enable.next = true;
        self.last.d.next = self.ends.val();
        self.valid.reset.next = self.reset.val();
        self.valid.enable.next = true;
        self.valid.d.next = self.moving.val();
        self.all_ports.next = 0.into();
        for port in 0..self.lanes.len() {
            self.sample.next = self.read_data[port].val();
            self.i[port].clock.next = self.clock.val();
            self.i[port].x.next = self.sample.val().i;
            self.i[port].wanted.next = self.in_prefix.q.val();
            self.q[port].clock.next = self.clock.val();
            self.q[port].x.next = self.sample.val().q;
            self.q[port].wanted.next = self.in_prefix.q.val();
            self.result.next.i = self.i[port].y.val();
            self.result.next.q = self.q[port].y.val();
            self.all_ports.next =
                self.all_ports.val() | (bit_cast::<128, 32>(self.result.val().into()) << self.lanes[port].val());
        }
        self.queue.reset.next = self.reset.val();
        self.queue.sink.valid.next = self.valid.q.val();
        self.queue.sink.data.next.ports = self.all_ports.val();
        self.queue.sink.data.next.last = self.last.q.val();
        Source::<Iq>::link(&mut self.samples, &mut self.queue.source);
    }
}

/// y = -x where `wanted`, which comes one clock after x. Latency 2. -32768, which only a clipped sample or a very rare
/// one holds, becomes 32767.
#[derive(LogicBlock, Default)]
struct Negate {
    pub clock: Signal<In, Clock>,
    pub x: Signal<In, Bits<16>>,
    pub wanted: Signal<In, Bit>,
    pub y: Signal<Out, Bits<16>>,
    held: DFF<Bits<16>>,
    inverted: Signal<Local, Bits<16>>,
    carry: Signal<Local, Bit>,
    result: DFF<Bits<16>>,
}

impl Logic for Negate {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held, result);
        self.held.d.next = self.x.val();
        if self.wanted.val() {
            self.inverted.next = !self.held.q.val();
        } else {
            self.inverted.next = self.held.q.val();
        }
        self.carry.next = self.wanted.val() && self.held.q.val() != 0x8000;
        self.result.d.next = self.inverted.val() + bit_cast::<16, 1>(self.carry.val().into());
        self.y.next = self.result.q.val();
    }
}
