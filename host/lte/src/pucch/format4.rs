//! Format 4, and format 5, which is format 4 on one PRB with each symbol's data sent twice under a cover.
//! TS 36.211 5.4.2B, 5.4.2C and 5.5.2.2. Unlike the other formats they take no cell-specific shift n_cs^cell.

use super::symbols::{Role, SlotSymbols};
use super::{Pucch, PucchContent, PucchFormat};
use crate::sequence::Slot;
use crate::{Phase, SUBCARRIERS_PER_PRB};

pub(super) fn symbols(pucch: &Pucch, slot: Slot, resource: usize) -> SlotSymbols {
    let (cp, width) = (slot.cell.cp, SUBCARRIERS_PER_PRB * pucch.n_prb);
    let pilot = slot.control_sequence(width).shifted(slot.dmrs_shift() + 6 * pucch.cdm_index);
    let earlier = slot.half() * (cp.symbols_per_slot() - 1);
    pucch.lay_out(slot, resource, &[cp.dmrs_symbol()], |_, role| {
        let content = match role {
            Role::Pilot(_) => PucchContent::Pilot(pilot),
            Role::Data(n) if pucch.format == PucchFormat::F4 => {
                PucchContent::Block { first: width * (earlier + n), rotation: 0 }
            }
            Role::Data(n) => PucchContent::Repeated { first: 6 * (earlier + n), negated: pucch.cdm_index == 1 },
        };
        (Phase::ZERO, content)
    })
}
