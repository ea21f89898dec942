//! Makes the values of a run: a point, times the amplitude, turned by the phase.

use uplift_command::word as opcode;
use uplift_dft::Input;
use uplift_primitives::prelude::*;
use uplift_primitives::{Delay, Fifo, Resize, Rounding, Source, ValidDelay, constant};

use crate::cordic::Cordic;
use crate::phase::Phase;
use crate::qam::{Axis, Point, Qam};
use crate::words::{Command, QamHead, Weight};

/// Clocks from a step to the queue: point and angle, quadrant, amplitude, rotation, saturation.
const LATENCY: usize = Qam::LATENCY + 2 + Cordic::LATENCY + 1;

const _: () = assert!(Qam::LATENCY == Phase::LATENCY);

/// Odd multiples of the unit. They take adders, since the core has no multiplier to spare.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Multiples {
    three: Bits<20>,
    five: Bits<20>,
    seven: Bits<20>,
    nine: Bits<20>,
    eleven: Bits<20>,
    thirteen: Bits<20>,
    fifteen: Bits<20>,
}

/// One value for each step. QAM symbols and sequences share the rotator, which applies covers and cyclic shifts alike.
#[derive(LogicBlock)]
pub(crate) struct ValueSource {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub command: Signal<In, Command>,
    pub load: Signal<In, Bit>,
    pub step: Signal<In, Bit>,
    pub needs_word: Signal<Out, Bit>,
    pub word: Signal<In, Bits<32>>,
    pub room: Signal<Out, Bit>,
    pub values: Source<Input>,
    pub clipped: Signal<Out, Bit>,
    head: Signal<Local, QamHead>,
    weight: Signal<Local, Weight>,
    qam: Qam,
    phase: Phase,
    /// The amplitude times the modulation's step, with one bit below the point.
    unit: DFF<Bits<20>>,
    /// Its odd multiples. The last are ready three clocks after `load`, and the first point needs them after five.
    multiples: DFF<Multiples>,
    /// The point, turned by the angle's whole quarters.
    quadrant: DFF<Point>,
    half_turned: Signal<Local, Point>,
    parts: [Part; 2],
    rest_of_angle: Delay<Bits<16>>,
    cordic: Cordic,
    narrow_x: Resize<19, 17>,
    narrow_y: Resize<19, 17>,
    value: DFF<Input>,
    overflow: DFF<Bit>,
    valid: ValidDelay,
    queue: Fifo<Input>,
    qam_opcode: Constant<Bits<4>>,
}

impl Default for ValueSource {
    fn default() -> Self {
        Self {
            clock: Default::default(),
            reset: Default::default(),
            command: Default::default(),
            load: Default::default(),
            step: Default::default(),
            needs_word: Default::default(),
            word: Default::default(),
            room: Default::default(),
            values: Default::default(),
            clipped: Default::default(),
            head: Default::default(),
            weight: Default::default(),
            qam: Default::default(),
            phase: Default::default(),
            unit: Default::default(),
            multiples: Default::default(),
            quadrant: Default::default(),
            half_turned: Default::default(),
            parts: Default::default(),
            rest_of_angle: Delay::registers(2),
            cordic: Default::default(),
            narrow_x: Resize::saturating(1, Rounding::Sticky),
            narrow_y: Resize::saturating(1, Rounding::Sticky),
            value: Default::default(),
            overflow: Default::default(),
            valid: ValidDelay::new(LATENCY),
            queue: Fifo::after_pipeline(32, LATENCY),
            qam_opcode: constant(opcode::QAM),
        }
    }
}

impl Logic for ValueSource {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, unit, multiples, quadrant, value, overflow);
        clock!(self, clock, qam, phase, rest_of_angle, cordic, valid, queue);
        self.head.next = self.command.val().head.into();
        self.weight.next = self.command.val().weight.into();
        if self.head.val().opcode == self.qam_opcode.val() {
            self.qam.head.next = self.head.val();
            self.phase.flip.next = self.head.val().flip.any();
        } else {
            self.qam.head.next = bits::<32>(0).into();
            self.phase.flip.next = false;
        }
        self.qam.load.next = self.load.val();
        self.qam.step.next = self.step.val();
        self.qam.word.next = self.word.val();
        self.needs_word.next = self.qam.needs_word.val();
        self.phase.is_sequence.next = self.head.val().opcode != self.qam_opcode.val();
        self.phase.head.next = self.command.val().head.into();
        self.phase.start.next = self.weight.val().phase;
        self.phase.ramp.next = self.command.val().ramp.into();
        self.phase.chirp.next = self.command.val().chirp.into();
        self.phase.load.next = self.load.val();
        self.phase.step.next = self.step.val();

        // Steps of 8, 4, 2, 1 and 1/2 give a sequence and every modulation about the same peak.
        if self.load.val() {
            self.unit.d.next = (bit_cast::<20, 16>(self.weight.val().amplitude) << 4) >> self.qam.head.val().modulation;
        }
        self.multiples.d.next.three = (self.unit.q.val() << 1) + self.unit.q.val();
        self.multiples.d.next.five = (self.unit.q.val() << 2) + self.unit.q.val();
        self.multiples.d.next.seven = (self.unit.q.val() << 2) + self.multiples.q.val().three;
        self.multiples.d.next.nine = (self.unit.q.val() << 3) + self.unit.q.val();
        self.multiples.d.next.eleven = (self.unit.q.val() << 3) + self.multiples.q.val().three;
        self.multiples.d.next.thirteen = (self.unit.q.val() << 3) + self.multiples.q.val().five;
        self.multiples.d.next.fifteen = (self.unit.q.val() << 4) - self.unit.q.val();

        // Bit 4 of an axis is its sign.
        self.half_turned.next = self.qam.point.val();
        if self.phase.angle.val().get_bit(17) {
            self.half_turned.next.i = self.qam.point.val().i ^ 16;
            self.half_turned.next.q = self.qam.point.val().q ^ 16;
        }
        self.quadrant.d.next = self.half_turned.val();
        if self.phase.angle.val().get_bit(16) {
            self.quadrant.d.next.i = self.half_turned.val().q ^ 16;
            self.quadrant.d.next.q = self.half_turned.val().i;
        }
        self.parts[0].axis.next = self.quadrant.q.val().i.into();
        self.parts[1].axis.next = self.quadrant.q.val().q.into();
        for i in 0..2 {
            self.parts[i].clock.next = self.clock.val();
            self.parts[i].one.next = self.unit.q.val();
            self.parts[i].multiples.next = self.multiples.q.val();
        }
        self.rest_of_angle.enable.next = true;
        self.rest_of_angle.d.next = self.phase.angle.val().get_bits::<16>(0);
        self.cordic.given.next.x = self.parts[0].value.val();
        self.cordic.given.next.y = self.parts[1].value.val();
        self.cordic.given.next.angle = bit_cast::<17, 16>(self.rest_of_angle.q.val());

        self.narrow_x.x.next = self.cordic.turned.val().x;
        self.narrow_y.x.next = self.cordic.turned.val().y;
        self.value.d.next.re = self.narrow_x.y.val();
        self.value.d.next.im = self.narrow_y.y.val();
        self.overflow.d.next = self.narrow_x.overflow.val() || self.narrow_y.overflow.val();
        self.valid.reset.next = self.reset.val();
        self.valid.enable.next = true;
        self.valid.d.next = self.step.val();
        self.clipped.next = self.valid.q.val() && self.overflow.q.val();
        self.queue.reset.next = self.reset.val();
        self.queue.sink.valid.next = self.valid.q.val();
        self.queue.sink.data.next = self.value.q.val();
        self.room.next = self.queue.room.val();
        Source::<Input>::link(&mut self.values, &mut self.queue.source);
    }
}

/// One axis of a point, times the amplitude, over 8. Latency 1.
#[derive(LogicBlock, Default)]
struct Part {
    pub clock: Signal<In, Clock>,
    pub axis: Signal<In, Axis>,
    pub one: Signal<In, Bits<20>>,
    pub multiples: Signal<In, Multiples>,
    pub value: Signal<Out, Bits<19>>,
    magnitude: Signal<Local, Bits<20>>,
    scaled: Signal<Local, Bits<19>>,
    held: DFF<Bits<19>>,
}

impl Logic for Part {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held);
        match self.axis.val().odd.index() {
            0 => self.magnitude.next = self.one.val(),
            1 => self.magnitude.next = self.multiples.val().three,
            2 => self.magnitude.next = self.multiples.val().five,
            3 => self.magnitude.next = self.multiples.val().seven,
            4 => self.magnitude.next = self.multiples.val().nine,
            5 => self.magnitude.next = self.multiples.val().eleven,
            6 => self.magnitude.next = self.multiples.val().thirteen,
            _ => self.magnitude.next = self.multiples.val().fifteen,
        }
        self.scaled.next = bit_cast::<19, 20>(self.magnitude.val() >> 4);
        // Inverting the bits mirrors the value about -1/2, which is less than the shift has just dropped.
        if !self.axis.val().present {
            self.held.d.next = 0.into();
        } else if self.axis.val().negative {
            self.held.d.next = !self.scaled.val();
        } else {
            self.held.d.next = self.scaled.val();
        }
        self.value.next = self.held.q.val();
    }
}
