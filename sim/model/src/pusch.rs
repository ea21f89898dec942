//! The PUSCH and its DMRS, TS 36.211 5.3 and 5.5.2.1.

use uplift_lte::{Bits, Phase, Pusch, Subcarriers};

use crate::constellation::symbols_of;
use crate::model::Canvas;
use crate::reference_sequence;

impl Canvas<'_> {
    pub(crate) fn pusch(&mut self, pusch: &Pusch, codewords: &[Bits]) {
        let m = pusch.subcarriers();
        for (q, codeword) in codewords.iter().enumerate() {
            let d = symbols_of(codeword, pusch.modulation(q));
            let layers = pusch.codeword_layers(q);
            for (turn, layer) in layers.clone().enumerate() {
                // 5.3.2A: the layers of a codeword take its symbols in turn.
                let x = |i| d(layers.len() * i + turn);
                for (l, (symbol, subcarriers)) in pusch.data_symbol_places(self.cell, self.tti).enumerate() {
                    self.load_dft((0..m).map(|i| x(l * m + i)));
                    self.precode(pusch, layer, symbol, subcarriers, Phase::ZERO);
                }
                for pilot in pusch.dmrs(self.cell, self.tti, layer) {
                    self.load(reference_sequence(&pilot.sequence));
                    self.precode(pusch, layer, pilot.symbol, pilot.subcarriers, pilot.phase);
                }
            }
        }
    }

    /// 5.3.3A: z = W y. Adds the loaded symbol of `layer`, under `cover`, to every port that carries the layer.
    fn precode(&mut self, pusch: &Pusch, layer: usize, symbol: usize, subcarriers: Subcarriers, cover: Phase) {
        for port in 0..pusch.ports {
            if let Some(w) = pusch.precoder(port, layer) {
                self.map(port, symbol, subcarriers, (w + cover).to_complex());
            }
        }
    }
}
