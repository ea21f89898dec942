//! PUCCH formats 4 and 5. The CRC doubles as their test for DTX: noise passes it once in 256 times.

use uplift_coding::PucchLayout;
use uplift_lte::{Cell, Grid, Modulation, Pucch, PucchContent, PucchFormat};

use crate::code::{ControlDecoder, descramble};
use crate::constellation::Constellation;
use crate::equaliser::{Equalised, Equaliser};
use crate::pilots::{Estimate, Groups, PilotSymbol, Seat};
use crate::{Part, Reception};

pub(crate) struct UnspreadChannel {
    pucch: Pucch,
    seat: Seat,
    equaliser: Equaliser,
    layout: PucchLayout,
    decoder: ControlDecoder,
    c_init: u32,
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
            c_init: Pucch::scrambling_init(cell, tti, rnti),
        }
    }

    pub(crate) fn receive(&self, grid: &Grid, estimates: &[Estimate]) -> Option<Reception> {
        let (estimate, own) = (&estimates[self.seat.group], self.seat.layers.clone());
        // The other UE of a format 5 PRB is on the other comb, so it needs no room in the equaliser.
        let mut layers = self.equaliser.equalise(grid, estimate, own.clone(), own.clone());
        if self.pucch.format == PucchFormat::F5 {
            layers[0].iter_mut().for_each(|symbol| despread(symbol, self.pucch.cdm_index));
        }
        let mut demapped = Constellation::new(Modulation::Qpsk.bits()).demap_layers(&layers);
        descramble(&mut demapped.soft, self.c_init);
        let decoded = self.decoder.decode(self.layout.mother_indices().zip(demapped.soft));
        (decoded.intact || estimate.detects(own)).then(|| {
            let mut pucch = self.pucch.clone();
            pucch.bits = decoded.bits;
            let failed = if decoded.intact { Vec::new() } else { vec![Part::PucchBits] };
            Reception { channel: pucch.into(), failed, evm: demapped.error_power.sqrt() }
        })
    }
}

/// Format 5 sends six symbols twice, the second time negated under code 1. TS 36.211 5.4.2C.
fn despread(symbol: &mut Equalised, code: usize) {
    let (half, sign) = (symbol.values.len() / 2, if code == 0 { 1.0 } else { -1.0 });
    for i in 0..half {
        symbol.values[i] = (symbol.values[i] + symbol.values[half + i] * sign) / 2.0;
    }
    symbol.values.truncate(half);
}
