//! The frames' checksum.

use uplift_primitives::constant;
use uplift_primitives::prelude::*;

/// What [`Crc32`] holds after a body and its checksum.
pub const RESIDUE: u32 = 0xdebb_20e3;

/// Ethernet's CRC-32 before its final inversion, at one bit per clock: `value` is ready 9 clocks after `feed`.
#[derive(LogicBlock)]
pub struct Crc32 {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub feed: Signal<In, Bit>,
    pub data: Signal<In, Bits<8>>,
    pub value: Signal<Out, Bits<32>>,
    remainder: DFF<Bits<32>>,
    /// A one for each bit that is still to do.
    steps: DFF<Bits<8>>,
    polynomial: Constant<Bits<32>>,
    ones: Constant<Bits<32>>,
}

impl Default for Crc32 {
    fn default() -> Self {
        Self {
            clock: Default::default(),
            clear: Default::default(),
            feed: Default::default(),
            data: Default::default(),
            value: Default::default(),
            remainder: Default::default(),
            steps: Default::default(),
            polynomial: constant(0xedb8_8320_u32),
            ones: constant(u32::MAX),
        }
    }
}

impl Logic for Crc32 {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, remainder, steps);
        self.steps.d.next = self.steps.q.val() >> 1;
        if self.clear.val() {
            self.remainder.d.next = self.ones.val();
            self.steps.d.next = 0.into();
        } else if self.feed.val() {
            self.remainder.d.next = self.remainder.q.val() ^ bit_cast::<32, 8>(self.data.val());
            self.steps.d.next = 255.into();
        } else if self.steps.q.val().get_bit(0) {
            if self.remainder.q.val().get_bit(0) {
                self.remainder.d.next = (self.remainder.q.val() >> 1) ^ self.polynomial.val();
            } else {
                self.remainder.d.next = self.remainder.q.val() >> 1;
            }
        }
        self.value.next = self.remainder.q.val();
    }
}
