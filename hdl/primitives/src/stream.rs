//! The one handshake: a beat moves on a rising edge with `valid` and `ready` both high, as in AXI4-Stream.

use rust_hdl::prelude::*;

/// The receiving end of a stream.
#[derive(Clone, Debug, Default, LogicInterface)]
#[join = "Source"]
pub struct Sink<T: Synth> {
    /// A beat is offered. Stays high, with `data` steady, until it moves.
    pub valid: Signal<In, Bit>,
    /// A beat would be taken.
    pub ready: Signal<Out, Bit>,
    /// The beat.
    pub data: Signal<In, T>,
}

/// The sending end of a stream.
#[derive(Clone, Debug, Default, LogicInterface)]
#[join = "Sink"]
pub struct Source<T: Synth> {
    /// A beat is offered. Stays high, with `data` steady, until it moves.
    pub valid: Signal<Out, Bit>,
    /// A beat would be taken.
    pub ready: Signal<In, Bit>,
    /// The beat.
    pub data: Signal<Out, T>,
}

/// A complex number as wide as a multiplier's input and a block RAM's word.
#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
pub struct Sample {
    pub re: Bits<18>,
    pub im: Bits<18>,
}
