//! Periodic SRS, and who gets the last symbol of a subframe. TS 36.213 8.2, TS 36.211 5.3.4 and 5.5.3.

use uplift_lte::{Cluster, Pucch, PucchFamily, PucchFormat, Pusch, SUBFRAMES_PER_SFN_CYCLE, Srs, SubframeKind};

use crate::context::Context;
use crate::outcome::Log;
use crate::schedule::{self, SrsSchedule};
use crate::{Carrier, CellSrs, Group, PeriodicSrs, Uplink, tdd};

const CLAUSE: &str = "TS 36.213 8.2";

/// The cell's SRS configuration, if `tti` is one of its SRS subframes. TS 36.211 5.5.3.3.
fn cell_srs_in(carrier: &Carrier, tti: u64) -> Option<CellSrs> {
    carrier.srs.filter(|srs| {
        let (period, offsets) = schedule::cell_srs(carrier.cell.tdd.is_some())[srs.subframe_config];
        offsets.contains(&(tti % period)) && carrier.cell.subframe_kind(tti) != SubframeKind::Downlink
    })
}

/// Whether `prbs` reach into the m_SRS,0 PRBs of the cell, in one of its SRS subframes.
fn overlaps_cell_srs(cx: &Context, prbs: impl Iterator<Item = Cluster>) -> bool {
    cell_srs_in(&cx.group.carrier, cx.tti).is_some_and(|srs| {
        let band = Srs::new(srs.bandwidth_config).cell_prbs(cx.cell, cx.tti).prbs();
        prbs.map(Cluster::prbs).any(|prbs| prbs.start < band.end && band.start < prbs.end)
    })
}

impl PeriodicSrs {
    pub(crate) fn symbol(self, cell: CellSrs) -> Srs {
        let mut srs = Srs::new(cell.bandwidth_config);
        (srs.bandwidth, srs.hopping_bandwidth, srs.position) = (self.bandwidth, self.hopping_bandwidth, self.position);
        (srs.comb, srs.cyclic_shift, srs.ports) = (self.comb, self.cyclic_shift, self.ports);
        srs
    }
}

/// n_SRS for the period of 2 in TDD, where `later` is 1 for the larger offset. TS 36.211 5.5.3.2.1.
fn count_twice_per_half_frame(carrier: &Carrier, tti: u64, later: usize) -> usize {
    let (frame, half) = ((tti % SUBFRAMES_PER_SFN_CYCLE / 10) as usize, (tti % 10 / 5) as usize);
    let switch_points = carrier.cell.switch_points();
    2 * switch_points * frame + 2 * (switch_points - 1) * half + later
}

/// The SRS symbols that fall due in `tti`. The UE sounds only in SRS subframes of the cell.
pub(crate) fn due(group: &Group, tti: u64) -> impl Iterator<Item = Srs> {
    let carrier = &group.carrier;
    let two_symbols = carrier.cell.subframe_kind(tti) == SubframeKind::Special && tdd::uppts_symbols(carrier) == 2;
    // The first symbol of a two-symbol UpPTS has the k_SRS of the subframe before, TS 36.213 table 8.2-3.
    let symbols = two_symbols.then_some(true).into_iter().chain([false]);
    symbols.filter_map(move |first_uppts_symbol| {
        let config = group.srs?;
        let mut srs = config.symbol(cell_srs_in(carrier, tti)?);
        srs.first_uppts_symbol = first_uppts_symbol;
        let k_srs = tti - u64::from(first_uppts_symbol);
        match schedule::srs(config.index, carrier.cell.tdd.is_some())? {
            SrsSchedule::Every(every) => srs.period = every.is_due(k_srs).then_some(every.period)?,
            SrsSchedule::TwicePerHalfFrame(offsets) => {
                let later = offsets.iter().position(|&offset| k_srs % 5 == offset as u64)?;
                (srs.period, srs.counter) = (2, Some(count_twice_per_half_frame(carrier, tti, later)));
            }
        }
        Some(srs)
    })
}

/// With ackNackSRS-SimultaneousTransmission, formats 1 and 3 are shortened in every SRS subframe of the cell, and
/// formats 4 and 5 if they overlap its SRS band or the UE sounds.
pub(crate) fn shortens(cx: &Context, pucch: &Pucch) -> bool {
    let allowed = cell_srs_in(&cx.group.carrier, cx.tti).is_some_and(|srs| srs.simultaneous_ack);
    match pucch.format.family() {
        PucchFamily::One | PucchFamily::Three => allowed,
        PucchFamily::Two => false,
        PucchFamily::Four | PucchFamily::Five => {
            allowed && (due(cx.group, cx.tti).next().is_some() || overlaps_cell_srs(cx, pucch.prbs(cx.cell)))
        }
    }
}

/// Shortens the PUCCH and the PUSCH where they must be, and adds the SRS unless it has to give way.
pub(crate) fn settle_last_symbol(cx: &Context, uplink: &mut Uplink, log: &mut Log) {
    uplink.srs.extend(due(cx.group, cx.tti));
    if let Some(pucch) = &mut uplink.pucch {
        settle_with_pucch(cx, pucch, &mut uplink.srs, log);
    }
    if let Some(pusch) = &mut uplink.pusch {
        settle_with_pusch(cx, pusch, !uplink.srs.is_empty(), log);
    }
    for srs in &uplink.srs {
        let symbol = match cx.cell.subframe_kind(cx.tti) {
            SubframeKind::Special if srs.first_uppts_symbol => "first symbol of the UpPTS",
            SubframeKind::Special => "last symbol of the UpPTS",
            _ => "last symbol",
        };
        log.note(CLAUSE, format!("Periodic SRS, due every {} ms, is sent in the {symbol}.", srs.period));
    }
}

/// SRS gives way to any PUCCH that is not shortened.
fn settle_with_pucch(cx: &Context, pucch: &mut Pucch, srs: &mut Vec<Srs>, log: &mut Log) {
    let format = pucch.format;
    pucch.shortened = shortens(cx, pucch);
    if pucch.shortened {
        let text =
            format!("Format {format} is shortened: this is an SRS subframe, and cell.srs.simultaneous_ack is on.");
        log.note(CLAUSE, text);
    } else if !srs.is_empty() {
        let is_format2 = matches!(format, PucchFormat::F2 | PucchFormat::F2a | PucchFormat::F2b);
        let why = if is_format2 { "which has no shortened form" } else { "and cell.srs.simultaneous_ack is off" };
        log.note(CLAUSE, format!("SRS is dropped: it collides with format {format}, {why}."));
        srs.clear();
    }
}

/// The PUSCH gives way to the UE's own SRS, and to the cell's SRS band. TS 36.211 5.3.4.
fn settle_with_pusch(cx: &Context, pusch: &mut Pusch, sounds: bool, log: &mut Log) {
    pusch.shortened = sounds || overlaps_cell_srs(cx, pusch.clusters());
    if pusch.shortened {
        let why = if sounds { "the UE sounds in this subframe" } else { "it overlaps the cell's SRS band" };
        log.note("TS 36.211 5.3.4", format!("The PUSCH is shortened: {why}."));
    }
}
