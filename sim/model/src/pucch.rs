//! The PUCCH and its pilots, TS 36.211 5.4 and 5.5.2.2.

use uplift_lte::{Bits, Complex64, Modulation, Pucch, PucchContent, PucchSymbol};

use crate::constellation::symbols_of;
use crate::model::Canvas;
use crate::reference_sequence;

impl Canvas<'_> {
    pub(crate) fn pucch(&mut self, pucch: &Pucch, codewords: &[Bits]) {
        // Formats 1, 1a and 1b have no codeword.
        let none = Bits::new();
        let d = symbols_of(codewords.first().unwrap_or(&none), Modulation::Qpsk);
        let ack = pucch.ack_phase().to_complex();
        for port in 0..pucch.ports() {
            for symbol in pucch.symbols(self.cell, self.tti, port) {
                self.load_pucch_symbol(&symbol, &d, ack);
                self.map(port, symbol.symbol, symbol.subcarriers, symbol.phase.to_complex());
            }
        }
    }

    fn load_pucch_symbol(&mut self, symbol: &PucchSymbol, d: impl Fn(usize) -> Complex64, ack: Complex64) {
        let m = symbol.subcarriers.count;
        match symbol.content {
            PucchContent::Pilot(sequence) => self.load(reference_sequence(&sequence)),
            // 5.4.1: y(n) = d(0) r(n). In formats 2a and 2b the second pilot takes d(10) in the same way.
            PucchContent::Ack(sequence) => self.load(reference_sequence(&sequence).map(|r| ack * r)),
            // 5.4.2: z(12 n + i) = d(n) r(i).
            PucchContent::Modulated { sequence, index } => {
                let d = d(index);
                self.load(reference_sequence(&sequence).map(|r| d * r));
            }
            // 5.4.2A: ỹ(i) = y((i + n_cs^cell) mod 12), then the DFT. 5.4.2B is the DFT alone.
            PucchContent::Block { first, rotation } => self.load_dft((0..m).map(|i| d(first + (i + rotation) % m))),
            // 5.4.2C: y(i) = w(i) d(i mod 6 + 6 n), then the DFT.
            PucchContent::Repeated { first, negated } => {
                let w = |i| if negated && i >= m / 2 { -1.0 } else { 1.0 };
                self.load_dft((0..m).map(|i| w(i) * d(first + i % (m / 2))));
            }
        }
    }
}
