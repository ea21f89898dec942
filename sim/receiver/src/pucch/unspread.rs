//! PUCCH formats 4 and 5. The CRC doubles as their test for DTX: noise passes it once in 256 times.

use num_complex::Complex32;
use uplift_coding::PucchLayout;
use uplift_lte::{Bits, Cell, Grid, Modulation, Pucch, PucchContent, PucchFormat, SUBCARRIERS_PER_PRB};

use crate::code::{ControlDecoder, scrambling};
use crate::constellation::Constellation;
use crate::equaliser::Equaliser;
use crate::pilots::{Estimate, Groups, PilotSymbol, Seat};
use crate::{Part, Reception};

pub(crate) struct UnspreadChannel {
    pucch: Pucch,
    seat: Seat,
    equaliser: Equaliser,
    layout: PucchLayout,
    decoder: ControlDecoder,
    scrambling: Bits,
}

impl UnspreadChannel {
    pub(crate) fn new(
        cell: &Cell,
        tti: u64,
        rnti: u16,
        (pucch, layout): (&Pucch, PucchLayout),
        groups: &mut Groups,
    ) -> Self {
        let (mut pilots, mut data) = (Vec::new(), Vec::new());
        for at in pucch.symbols(cell, tti, 0) {
            match at.content {
                PucchContent::Pilot(sequence) => {
                    pilots.push(PilotSymbol {
                        symbol: at.symbol,
                        subcarriers: at.subcarriers,
                        sequence,
                        phase: at.phase,
                    });
                }
                _ => data.push(at.symbol),
            }
        }
        Self {
            pucch: pucch.clone(),
            equaliser: Equaliser::new(&pilots, data),
            seat: groups.seat(vec![pilots]),
            layout,
            decoder: ControlDecoder::new(layout.code, layout.bits),
            scrambling: scrambling(layout.coded_bits, Pucch::scrambling_init(cell, tti, rnti)),
        }
    }

    pub(crate) fn receive(&self, grid: &Grid, estimates: &[Estimate]) -> Option<Reception> {
        let (estimate, own) = (&estimates[self.seat.group], self.seat.layers.clone());
        // The other UE of a format 5 PRB is on the other comb, so it needs no room in the equaliser.
        let mut layers = self.equaliser.equalise(grid, estimate, own.clone(), own.clone());
        let is_spread = self.pucch.format == PucchFormat::F5;
        if is_spread {
            layers[0].values.as_chunks_mut().0.iter_mut().for_each(|symbol| despread(symbol, self.pucch.cdm_index));
        }
        let qpsk = Constellation::new(Modulation::Qpsk.bits());
        // These few soft bits stay floats: a weak signal's would be only a few steps of the turbo decoder's integers.
        let soft = self.scrambling.iter().enumerate().map(|(bit, is_flipped)| {
            // In format 5, six QPSK symbols are twelve bits, and each run of them now stands twice.
            let skipped = if is_spread { bit - bit % SUBCARRIERS_PER_PRB } else { 0 };
            let axis = qpsk.axis(&layers, bit + skipped);
            axis.weight * if is_flipped { -axis.value } else { axis.value }
        });
        let decoded = self.decoder.decode(self.layout.mother_indices().zip(soft));
        (decoded.intact || estimate.detects(own)).then(|| {
            let mut pucch = self.pucch.clone();
            pucch.bits = decoded.bits;
            let failed = if decoded.intact { Vec::new() } else { vec![Part::PucchBits] };
            let evm = qpsk.demap_layers(&layers).error_power.sqrt();
            Reception { channel: pucch.into(), failed, evm, delay_us: None }
        })
    }
}

/// Format 5 sends six symbols twice, the second time negated under code 1. TS 36.211 5.4.2C.
/// Both halves become their mean.
fn despread(symbol: &mut [Complex32; SUBCARRIERS_PER_PRB], code: usize) {
    let (first, second) = symbol.split_at_mut(SUBCARRIERS_PER_PRB / 2);
    for (first, second) in first.iter_mut().zip(second) {
        *first = (*first + if code == 0 { *second } else { -*second }) / 2.0;
        *second = *first;
    }
}
