//! Addition or subtraction on one carry chain.

use crate::prelude::*;

/// y = a + b, or a - b, in `W` bits (at most 31), without a register.
#[derive(LogicBlock, Default)]
pub struct AddSubtract<const W: usize> {
    pub a: Signal<In, Bits<W>>,
    pub b: Signal<In, Bits<W>>,
    pub subtract: Signal<In, Bit>,
    pub y: Signal<Out, Bits<W>>,
    addend: Signal<Local, Bits<W>>,
    sum: Signal<Local, Bits<32>>,
}

impl<const W: usize> Logic for AddSubtract<W> {
    #[hdl_gen]
    fn update(&mut self) {
        if self.subtract.val() {
            self.addend.next = !self.b.val();
        } else {
            self.addend.next = self.b.val();
        }
        // An extra low bit brings in the carry that completes the negation.
        self.sum.next = ((bit_cast::<32, W>(self.a.val()) << 1) | 1)
            + ((bit_cast::<32, W>(self.addend.val()) << 1) | bit_cast::<32, 1>(self.subtract.val().into()));
        self.y.next = self.sum.val().get_bits::<W>(1);
    }
}
