//! From a transmission to its scrambled bits.

use uplift_lte::{Bits, Cell, ChannelRef, Gold, Invalid, Pucch, Pusch, Transmission};

use crate::pusch::PuschEncoder;
use crate::{PucchLayout, PuschLayout};

/// Codes and scrambles transmissions.
///
/// It holds only working memory, so each result depends on nothing but the arguments. That memory grows to the
/// largest transmission seen, after which encoding allocates nothing.
#[derive(Clone, Debug, Default)]
pub struct Encoder {
    pusch: PuschEncoder,
    mother: Bits,
    codewords: [Bits; 2],
}

impl Encoder {
    /// An encoder that has not allocated yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// The coded and scrambled bits of each codeword, in the order in which they are modulated: one or two for a
    /// PUSCH, one for PUCCH formats 2 to 5, and none for formats 1, 1a and 1b, SRS and the PRACH.
    ///
    /// Refuses what [`check`](crate::check()) refuses.
    pub fn encode(&mut self, cell: &Cell, tti: u64, transmission: &Transmission) -> Result<&[Bits], Invalid> {
        transmission.validate(cell, tti)?;
        let rnti = transmission.rnti;
        match transmission.channel.view() {
            ChannelRef::Pucch(pucch) => {
                let Some(layout) = PucchLayout::new(cell, pucch) else { return Ok(&[]) };
                let coded = &mut self.codewords[0];
                layout.encode(&pucch.bits, &mut self.mother, coded);
                let mut bytes = std::mem::take(coded).into_bytes();
                Gold::new(Pucch::scrambling_init(cell, tti, rnti)).xor_into(&mut bytes);
                *coded = Bits::from_bytes(bytes, layout.coded_bits);
                Ok(&self.codewords[..1])
            }
            ChannelRef::Pusch(pusch) => {
                let layout = PuschLayout::new(cell, pusch)?;
                let codewords = &mut self.codewords[..pusch.codewords()];
                for (codeword, bits) in codewords.iter_mut().enumerate() {
                    let sequence = Gold::new(Pusch::scrambling_init(cell, tti, rnti, codeword));
                    self.pusch.encode(pusch, &layout, codeword, sequence, bits);
                }
                Ok(codewords)
            }
            ChannelRef::Srs(_) | ChannelRef::Prach(_) => Ok(&[]),
        }
    }
}
