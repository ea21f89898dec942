//! The shared channel: layers, codewords, control information and transport blocks.

use uplift_coding::{PuschLayout, UciBit, UciKind};
use uplift_lte::{Cell, Grid, Invalid, Pusch};

use crate::code::{ControlDecoder, Decoded, decode_transport_block, descramble};
use crate::constellation::Constellation;
use crate::equaliser::Equaliser;
use crate::pilots::{Estimate, Groups, PilotSymbol, Seat};
use crate::{Part, Reception};

pub(crate) struct SharedChannel {
    pusch: Pusch,
    pub(crate) seat: Seat,
    equaliser: Equaliser,
    layout: PuschLayout,
    /// ACK comes first: once read, it is erased from what it overwrote.
    controls: Vec<(UciKind, ControlDecoder)>,
    /// Per codeword.
    c_inits: [u32; 2],
}

impl SharedChannel {
    pub(crate) fn new(cell: &Cell, tti: u64, rnti: u16, pusch: &Pusch, groups: &mut Groups) -> Result<Self, Invalid> {
        let layout = PuschLayout::new(cell, pusch)?;
        let dmrs = |layer| pusch.dmrs(cell, tti, layer).map(PilotSymbol::from).to_vec();
        let control = |kind| layout.field(kind).map(|field| (kind, ControlDecoder::new(field.code, field.bits)));
        Ok(Self {
            pusch: pusch.clone(),
            seat: groups.seat((0..pusch.layers).map(dmrs).collect()),
            equaliser: Equaliser::new(&dmrs(0), pusch.data_symbol_indices(cell.cp).collect()),
            controls: [UciKind::Ack, UciKind::Ri, UciKind::Cqi].into_iter().filter_map(control).collect(),
            layout,
            c_inits: [0, 1].map(|codeword| Pusch::scrambling_init(cell, tti, rnti, codeword)),
        })
    }

    pub(crate) fn receive(&self, grid: &Grid, estimates: &[Estimate]) -> Option<Reception> {
        let estimate = &estimates[self.seat.group];
        let (mut codewords, evm) = self.demodulate(grid, estimate);
        let (mut pusch, mut failed) = (self.pusch.clone(), Vec::new());
        for (kind, decoder) in &self.controls {
            let Decoded { bits, intact } = decoder.decode(self.take_control(*kind, &mut codewords).into_iter());
            let (field, part) = match kind {
                UciKind::Ack => (&mut pusch.uci.ack, Part::Ack),
                UciKind::Ri => (&mut pusch.uci.ri, Part::Ri),
                UciKind::Cqi => (&mut pusch.uci.cqi, Part::Cqi),
            };
            *field = bits;
            failed.extend((!intact).then_some(part));
        }
        let mut any_block = false;
        for (index, (block, soft)) in pusch.tb.iter_mut().zip(&codewords).enumerate() {
            let share = self.layout.codewords()[index];
            let vectors = self.layout.data_positions(index).map(|start| &soft[start..][..share.vector_bits()]);
            let data: Vec<_> = vectors.flatten().copied().collect();
            let decoded = decode_transport_block(&data, share.vector_bits(), share.segmentation?, block.rv);
            block.data = decoded.bits.as_bytes().into();
            failed.extend((!decoded.intact).then_some(Part::TransportBlock(index)));
            any_block |= decoded.intact;
        }
        (any_block || estimate.detects(self.seat.layers.clone())).then(|| Reception {
            channel: pusch.into(),
            failed,
            evm,
        })
    }

    fn constellation(&self, codeword: usize) -> Constellation {
        Constellation::new(self.pusch.modulation(codeword).bits())
    }

    /// The descrambled soft bits of each codeword, and the EVM of all layers.
    fn demodulate(&self, grid: &Grid, estimate: &Estimate) -> (Vec<Vec<f32>>, f64) {
        let layers = self.equaliser.equalise(grid, estimate, 0..estimate.layers, self.seat.layers.clone());
        let (mut codewords, mut error_power) = (Vec::new(), 0.0);
        for codeword in 0..self.pusch.codewords() {
            let own = &layers[self.pusch.codeword_layers(codeword)];
            let mut demapped = self.constellation(codeword).demap_layers(own);
            // The placeholder y repeats the bit before it as scrambled, TS 36.211 5.3.1.
            for (position, bit) in
                [UciKind::Ack, UciKind::Ri].iter().flat_map(|&kind| self.layout.uci_bits(kind, codeword))
            {
                if bit == UciBit::Y {
                    demapped.soft[position - 1] += demapped.soft[position];
                }
            }
            descramble(&mut demapped.soft, self.c_inits[codeword]);
            error_power += demapped.error_power * own.len() as f64 / layers.len() as f64;
            codewords.push(demapped.soft);
        }
        (codewords, error_power.sqrt())
    }

    /// Moves the soft bits of `kind` out of the codewords, each with its bit of the mother codeword.
    fn take_control(&self, kind: UciKind, codewords: &mut [Vec<f32>]) -> Vec<(usize, f32)> {
        let mut copies = Vec::new();
        for (codeword, soft) in codewords.iter_mut().enumerate() {
            let bits = || self.layout.uci_bits(kind, codeword);
            // Placeholders put the symbols on the corners, further apart than the demapper reckons.
            let on_corners = bits().any(|(_, bit)| bit == UciBit::X);
            let weight = if on_corners { self.constellation(codeword).corner() } else { 1.0 };
            for (position, bit) in bits() {
                let value = weight * std::mem::take(&mut soft[position]);
                if let UciBit::Coded { index, inverted } = bit {
                    copies.push((index, if inverted { -value } else { value }));
                }
            }
        }
        copies
    }
}
