//! From the DFT's scale to the grid's.

use uplift_primitives::prelude::*;
use uplift_primitives::{Resize, Rounding};

/// y = x 2^(6 - shift), rounded and saturated. `shift` must hold for the whole latency.
#[derive(LogicBlock)]
pub(crate) struct Scale {
    pub clock: Signal<In, Clock>,
    pub x: Signal<In, Bits<22>>,
    pub shift: Signal<In, Bits<5>>,
    pub y: Signal<Out, Bits<18>>,
    pub clipped: Signal<Out, Bit>,
    /// With one bit below the result, and enough sign bits for any shift.
    widen: Resize<22, 60>,
    shifted: Signal<Local, Bits<60>>,
    coarse: DFF<Bits<29>>,
    extend: Resize<29, 32>,
    fine_shifted: Signal<Local, Bits<32>>,
    fine: DFF<Bits<29>>,
    round: Resize<29, 29>,
    rounded: DFF<Bits<29>>,
    saturate: Resize<29, 18>,
    result: DFF<Bits<18>>,
    overflow: DFF<Bit>,
}

impl Scale {
    pub const LATENCY: usize = 4;
}

impl Default for Scale {
    fn default() -> Self {
        Self {
            clock: Default::default(),
            x: Default::default(),
            shift: Default::default(),
            y: Default::default(),
            clipped: Default::default(),
            widen: Resize::new(-7, Rounding::Floor),
            shifted: Default::default(),
            coarse: Default::default(),
            extend: Default::default(),
            fine_shifted: Default::default(),
            fine: Default::default(),
            round: Resize::new(1, Rounding::Nearest),
            rounded: Default::default(),
            saturate: Resize::saturating(0, Rounding::Floor),
            result: Default::default(),
            overflow: Default::default(),
        }
    }
}

impl Logic for Scale {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, coarse, fine, rounded, result, overflow);
        self.widen.x.next = self.x.val();
        self.shifted.next = self.widen.y.val() >> (self.shift.val() & 28);
        self.coarse.d.next = self.shifted.val().get_bits::<29>(0);
        self.extend.x.next = self.coarse.q.val();
        self.fine_shifted.next = self.extend.y.val() >> (self.shift.val() & 3);
        self.fine.d.next = self.fine_shifted.val().get_bits::<29>(0);
        self.round.x.next = self.fine.q.val();
        self.rounded.d.next = self.round.y.val();
        self.saturate.x.next = self.rounded.q.val();
        self.result.d.next = self.saturate.y.val();
        self.overflow.d.next = self.saturate.overflow.val();
        self.y.next = self.result.q.val();
        self.clipped.next = self.overflow.q.val();
    }
}
