//! How the UCI divides between PUCCH and PUSCH in a subframe with a grant. TS 36.213 7.2 and 10.1.

use uplift_lte::{Invalid, Pucch, PucchFormat, Pusch, VirtualId};

use super::pucch;
use super::uplink::Sent;
use crate::config::ReportKind;
use crate::content::csi::{self, Report};
use crate::content::on_pusch::{self, UplinkDai};
use crate::decision::{Log, plural};
use crate::detected::{Context, Grant};

const CLAUSE: &str = "TS 36.213 10.1";

/// The PUCCH and the PUSCH of a subframe with a grant.
pub(crate) fn share_uci(
    cx: &Context,
    (index, grant): (usize, &Grant),
    reports: &[Report],
    log: &mut Log,
) -> Result<(Option<Sent>, Option<Pusch>), Invalid> {
    let mut pusch = grant.pusch.clone();
    let reports = unless_aperiodic(&pusch, reports, log);
    let reports = unless_bundled(cx, &pusch, reports, log);
    if cx.has_msg3 {
        forget_dedicated(&mut pusch, log);
    }
    if cx.group.simultaneous_pusch {
        return Ok((beside_pusch(cx, &mut pusch, reports, log)?, Some(pusch)));
    }
    if cx.has_msg3 {
        if !(cx.window.is_empty() && reports.is_empty()) || cx.positive_sr() {
            log.note(CLAUSE, "HARQ-ACK, SR and periodic CSI are dropped: Msg3 takes none, and leaves no PUCCH.");
        }
        return Ok((None, Some(pusch)));
    }
    if cx.positive_sr() && pusch.tb.is_empty() {
        log.note("TS 36.213 7.2.1", "The PUSCH is dropped: it has only aperiodic CSI, and the SR is positive.");
        return Ok((pucch::carry_uci(cx, &[], log)?, None));
    }
    if cx.positive_sr() {
        log.note("TS 36.321 5.4.4", "No SR is sent: the UE has a grant in this subframe.");
    }
    let dai = grant.dai.map(|value| UplinkDai { value, grant: index });
    (pusch.uci.ack, pusch.uci.n_bundled) = on_pusch::bits(cx, dai, log)?;
    if !pusch.uci.ack.is_empty() {
        let bits = plural(pusch.uci.ack.len(), "HARQ-ACK bit");
        log.note(CLAUSE, format!("There is a grant, so the PUSCH carries the {bits} and no PUCCH is sent."));
    }
    move_reports(&mut pusch, reports_for_pusch(cx, reports, log)?, log);
    Ok((None, Some(pusch)))
}

/// An aperiodic report displaces the periodic ones, TS 36.213 7.2.
fn unless_aperiodic<'a>(pusch: &Pusch, reports: &'a [Report], log: &mut Log) -> &'a [Report] {
    if reports.is_empty() || pusch.uci.is_empty() {
        return reports;
    }
    log.note("TS 36.213 7.2", "Periodic CSI is dropped: the grant has an aperiodic report.");
    &[]
}

fn unless_bundled<'a>(cx: &Context, pusch: &Pusch, reports: &'a [Report], log: &mut Log) -> &'a [Report] {
    if reports.is_empty() || pusch.tb.is_empty() || !cx.group.ul_harq.tti_bundling || cx.has_msg3 {
        return reports;
    }
    log.note(csi::CLAUSE, "Periodic CSI is dropped: it meets a subframe of a TTI bundle.");
    &[]
}

/// The base station receives Msg3 before it knows who sent it, so the DMRS cannot depend on the UE's configuration.
fn forget_dedicated(pusch: &mut Pusch, log: &mut Log) {
    (pusch.virtual_id, pusch.disable_sequence_group_hopping, pusch.dmrs_occ) = (VirtualId::default(), false, false);
    log.note("TS 36.211 5.5.1", "This is Msg3, so its DMRS follows the cell and not the UE's own configuration.");
}

fn is_format45(sent: &Sent) -> bool {
    matches!(sent.pucch.format, PucchFormat::F4 | PucchFormat::F5)
}

/// How many reports format 4 or 5 would take if there were no grant; `None` if CSI would not go on those.
fn taken_by_format45(cx: &Context, reports: &[Report]) -> Result<Option<usize>, Invalid> {
    if reports.is_empty() || !pucch::may_use_format45(cx, reports) {
        return Ok(None);
    }
    Ok(pucch::carry_uci(cx, reports, &mut Log::default())?.filter(is_format45).map(|sent| sent.reports))
}

/// Simultaneous PUCCH and PUSCH: CSI moves to the PUSCH only if it collides with HARQ-ACK or a positive SR, and
/// format 4 or 5 does not take them together. TS 36.213 10.1 and 10.1.1.
fn beside_pusch(cx: &Context, pusch: &mut Pusch, reports: &[Report], log: &mut Log) -> Result<Option<Sent>, Invalid> {
    let collides = !cx.window.is_empty() || cx.positive_sr();
    let stay = !collides || taken_by_format45(cx, reports)?.is_some();
    let sent = pucch::carry_uci(cx, if stay { reports } else { &[] }, log)?;
    if let Some(sent) = &sent {
        log.note(CLAUSE, "Simultaneous PUCCH and PUSCH is configured, so this PUCCH is sent beside the PUSCH.");
        note_overlap(cx, &sent.pucch, pusch, log);
    }
    if !stay && cx.has_msg3 {
        reports.iter().for_each(|report| log.note(CLAUSE, format!("The {report} is dropped: Msg3 takes none.")));
    } else if !stay {
        move_reports(pusch, csi::highest_priority(reports, log), log);
    }
    Ok(sent)
}

/// Nothing keeps a base station from granting the PRBs of the UE's own PUCCH, and neither channel gives way.
fn note_overlap(cx: &Context, pucch: &Pucch, pusch: &Pusch, log: &mut Log) {
    let is_granted = |slot: usize, prb: usize| {
        pusch.slot_clusters(cx.cell, cx.tti).any(|(own, cluster)| own == slot && cluster.prbs().contains(&prb))
    };
    let mut in_slots = [0, 1].into_iter().cycle().zip(pucch.prbs(cx.cell));
    if let Some(prb) = in_slots.find_map(|(slot, prbs)| prbs.prbs().find(|&prb| is_granted(slot, prb))) {
        log.note(CLAUSE, format!("The grant includes PRB {prb} of this PUCCH, so the two interfere."));
    }
}

/// The reports that format 4 or 5 would have taken, or else the one of highest priority. TS 36.213 7.2.2.
fn reports_for_pusch<'a>(cx: &Context, reports: &'a [Report], log: &mut Log) -> Result<&'a [Report], Invalid> {
    let Some(taken) = taken_by_format45(cx, reports)? else { return Ok(csi::highest_priority(reports, log)) };
    for report in &reports[taken..] {
        log.note(csi::CLAUSE, format!("The {report} is dropped: format 4 or 5 would have had no room for it."));
    }
    Ok(&reports[..taken])
}

/// Rank reports become RI, and the others CQI/PMI. TS 36.212 5.2.2.6.
fn move_reports(pusch: &mut Pusch, reports: &[Report], log: &mut Log) {
    for report in reports {
        log.note(CLAUSE, format!("The {report} goes on the PUSCH."));
    }
    pusch.uci.ri.extend(csi::in_cell_order(reports.iter().filter(|report| report.kind == ReportKind::Rank)).iter());
    pusch.uci.cqi.extend(csi::in_cell_order(reports.iter().filter(|report| report.kind != ReportKind::Rank)).iter());
}
