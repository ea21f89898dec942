//! What a PUCCH puts in each SC-FDMA symbol, and what its formats share in working that out.

use super::{Pucch, PucchFormat, format1, format2, format3, format4};
use crate::sequence::Slot;
use crate::{Cell, Phase, Sequence, Subcarriers};

/// One SC-FDMA symbol of one antenna port of a PUCCH: `content`, turned by `phase`, on `subcarriers`.
///
/// It does not depend on the payload, so a receiver can ask for it too. The factor 1/√P is not included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct PucchSymbol {
    /// The SC-FDMA symbol, counted through the subframe.
    pub symbol: usize,
    /// Where it lies.
    pub subcarriers: Subcarriers,
    /// The cover, together with format 1's S(n_s) or format 3's cell-specific quarter turns.
    pub phase: Phase,
    /// What it carries.
    pub content: PucchContent,
}

/// What a PUCCH symbol carries. d(i) is the QPSK point of scrambled bits 2i and 2i + 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PucchContent {
    /// The sequence alone.
    Pilot(Sequence),
    /// The sequence times [`Pucch::ack_phase`]: the data of formats 1, 1a and 1b, and the second pilot of 2a and 2b.
    Ack(Sequence),
    /// The sequence times d(`index`): the data of formats 2, 2a and 2b.
    Modulated {
        /// The sequence with its cyclic shift.
        sequence: Sequence,
        /// Which modulation symbol: 0 to 9.
        index: usize,
    },
    /// The unitary DFT of d(`first` + (i + `rotation`) mod M) over the M subcarriers: the data of formats 3 and 4.
    Block {
        /// The first modulation symbol of the block.
        first: usize,
        /// The cyclic time shift: 0 to 11.
        rotation: usize,
    },
    /// The unitary DFT of d(`first`) to d(`first` + 5) and the same six again: the data of format 5.
    Repeated {
        /// The first modulation symbol of the six.
        first: usize,
        /// Whether the second six change sign.
        negated: bool,
    },
}

/// The symbols of one slot, by l. The last is `None` with the extended prefix.
pub(super) type SlotSymbols = [Option<PucchSymbol>; 7];

impl Pucch {
    /// The symbols that antenna port `port` sends in subframe `tti`, in order of time. Does not allocate.
    ///
    /// # Panics
    /// May panic unless the transmission is [valid](crate::Transmission::validate) and has that port.
    #[doc(hidden)]
    pub fn symbols(&self, cell: &Cell, tti: u64, port: usize) -> impl Iterator<Item = PucchSymbol> + Clone + use<> {
        use PucchFormat::*;
        let resource = self.resources().nth(port).expect("the PUCCH has this port");
        let slots = [0, 1].map(|half| {
            let slot = Slot::new(cell, tti, half, self.virtual_id);
            match self.format {
                F1 | F1a | F1b => format1::symbols(self, slot, resource),
                F2 | F2a | F2b => format2::symbols(self, slot, resource),
                F3 => format3::symbols(self, slot, resource),
                F4 | F5 => format4::symbols(self, slot, resource),
            }
        });
        slots.into_iter().flatten().flatten()
    }

    /// The lowest PRB of `resource` in slot `half` (0 or 1) of a subframe, TS 36.211 5.4.3.
    pub(super) fn first_prb(&self, cell: &Cell, resource: usize, half: usize) -> usize {
        let m = self.region(cell, resource);
        let hop = if self.format == PucchFormat::F3 && self.scheme.format3_slot_cover { 0 } else { half };
        match self.format {
            PucchFormat::F4 if half == 0 => m,
            PucchFormat::F4 => cell.n_rb - m - self.n_prb,
            _ if (m + hop).is_multiple_of(2) => m / 2,
            _ => cell.n_rb - 1 - m / 2,
        }
    }

    /// m of 5.4.3, which counts PRBs from the edges of the band inwards. It never falls as `resource` grows.
    pub(super) fn region(&self, cell: &Cell, resource: usize) -> usize {
        use PucchFormat::*;
        match self.format {
            F1 | F1a | F1b => format1::region(cell, resource),
            F2 | F2a | F2b => resource / 12,
            F3 => format3::region(&self.scheme, resource),
            F4 | F5 => resource,
        }
    }

    /// Lays out a slot whose pilots are the symbols `pilots`. `fill` gives the phase and content of each symbol l.
    pub(super) fn lay_out(
        &self,
        slot: Slot,
        resource: usize,
        pilots: &[usize],
        fill: impl Fn(usize, Role) -> (Phase, PucchContent),
    ) -> SlotSymbols {
        let subcarriers = Subcarriers::of_prbs(self.first_prb(slot.cell, resource, slot.half()), self.n_prb);
        let sent = self.symbols_in(slot);
        std::array::from_fn(|l| {
            (l < sent).then(|| {
                let earlier_pilots = pilots.iter().filter(|&&pilot| pilot < l).count();
                let role =
                    if pilots.contains(&l) { Role::Pilot(earlier_pilots) } else { Role::Data(l - earlier_pilots) };
                let (phase, content) = fill(l, role);
                PucchSymbol { symbol: slot.symbol(l), subcarriers, phase, content }
            })
        })
    }

    /// The symbols that are sent in `slot`, pilots included.
    pub(super) fn symbols_in(&self, slot: Slot) -> usize {
        slot.cell.cp.symbols_per_slot() - usize::from(self.shortened && slot.half() == 1)
    }
}

/// What a symbol is for, and how many of that kind come before it in its slot.
#[derive(Clone, Copy)]
pub(super) enum Role {
    Pilot(usize),
    Data(usize),
}
