//! The UL-SCH with control information, TS 36.212 5.2.2 and 5.2.4, and its scrambling, TS 36.211 5.3.1.

mod field;
mod interleaver;
mod layout;
mod matrix;
mod uci_bits;

pub use field::{UciField, UciKind};
pub use layout::{CodewordLayout, PuschLayout};
pub(crate) use matrix::Matrix;
pub use uci_bits::UciBit;

use uplift_lte::{Bits, Gold, Pusch};

use crate::turbo::SlicedEncoder;

/// Working memory for coding a PUSCH.
#[derive(Clone, Debug, Default)]
pub(crate) struct PuschEncoder {
    turbo: SlicedEncoder,
    matrix: Matrix,
    mother: Bits,
}

impl PuschEncoder {
    /// Replaces `bits` with `codeword` of `pusch`, coded, interleaved and scrambled with `sequence`.
    pub(crate) fn encode(
        &mut self,
        pusch: &Pusch,
        layout: &PuschLayout,
        codeword: usize,
        sequence: Gold,
        bits: &mut Bits,
    ) {
        let share = layout.codewords()[codeword];
        self.matrix.reset(layout.interleaver, share.vector_bits());
        if let Some((block, segmentation)) = pusch.tb.get(codeword).zip(share.segmentation) {
            let vectors = share.cqi_symbols..share.cqi_symbols + share.data_symbols;
            self.turbo.encode(&block.data, segmentation, block.rv, vectors, &mut self.matrix);
            self.matrix.make_room_for_ri();
        }
        for kind in [UciKind::Cqi, UciKind::Ri, UciKind::Ack] {
            self.write_uci(kind.payload(pusch), layout, kind, codeword);
        }
        self.matrix.read_scrambled(sequence, bits);
        for kind in [UciKind::Ri, UciKind::Ack] {
            layout.uci_bits(kind, codeword).for_each(|(position, bit)| match bit {
                UciBit::X => bits.set(position, true),
                UciBit::Y => bits.set(position, bits.get(position - 1)),
                UciBit::Coded { .. } => (),
            });
        }
    }

    fn write_uci(&mut self, payload: &Bits, layout: &PuschLayout, kind: UciKind, codeword: usize) {
        let Some(field) = layout.field(kind) else { return };
        field.code.encode(payload, &mut self.mother);
        layout.uci_bits(kind, codeword).for_each(|(position, bit)| {
            if let UciBit::Coded { index, inverted } = bit {
                self.matrix.set(position, self.mother.get(index) ^ inverted);
            }
        });
    }
}
