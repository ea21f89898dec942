//! Periodic CSI: which reports are due, their priority, and how many a resource takes. TS 36.213 7.2.2.

use std::fmt;

use uplift_lte::{Bits, Cell, Invalid, Pucch, SubframeKind};

use crate::check::{MISSING, check_report_bits};
use crate::context::Context;
use crate::outcome::{Log, plural};
use crate::resource::Ports;
use crate::schedule::{self, Periodic};
use crate::{CsiReport, Events, PeriodicCsi, sounding};

pub(crate) const CLAUSE: &str = "TS 36.213 7.2.2";

/// O_CRC of formats 4 and 5.
const CRC_BITS: usize = 8;

/// A class of reporting types. Its value is y of Pri_CSI.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Types 3, 5 and 6.
    Rank = 1,
    /// Types 2, 2b, 2c and 4.
    Wideband = 2,
    /// Types 1 and 1a.
    Subband = 3,
}

impl Kind {
    fn name(self) -> &'static str {
        match self {
            Self::Rank => "RI",
            Self::Wideband => "wideband CQI",
            Self::Subband => "subband CQI",
        }
    }

    /// The key and value of the contents that are configured.
    fn contents(self, config: &PeriodicCsi) -> (&'static str, &Bits) {
        match self {
            Self::Rank => ("ri", &config.ri),
            Self::Wideband => ("cqi", &config.cqi),
            Self::Subband => ("subband", &config.subband),
        }
    }
}

/// A report that is due.
#[derive(Clone, Debug)]
pub(crate) struct Report {
    pub kind: Kind,
    /// The cell, process and subframe set.
    subject: (usize, usize, usize),
    pub ports: Ports,
    pub bits: Bits,
}

impl Report {
    /// Pri_CSI; the lowest goes first.
    fn priority(&self) -> usize {
        let (cell, process, set) = self.subject;
        256 * self.kind as usize + 64 * process + 2 * cell + set
    }

    /// Within a cell, a rank report displaces CQI, and a report displaces others of its own class.
    fn displaces(&self, later: &Self) -> bool {
        self.subject.0 == later.subject.0 && (self.kind == Kind::Rank || self.kind == later.kind)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} of cell {}", self.kind.name(), self.subject.0)?;
        match self.subject {
            (_, 1, 0) => Ok(()),
            (_, process, set) => write!(f, " (process {process}, subframe set {set})"),
        }
    }
}

impl PeriodicCsi {
    pub(crate) fn subject(&self) -> (usize, usize, usize) {
        (self.cell, self.process, self.subframe_set)
    }

    /// What falls due in `tti`: the rank, and a wideband or subband report.
    pub(crate) fn due(&self, cell: &Cell, tti: u64) -> [Option<Kind>; 2] {
        let cqi = schedule::cqi(self.cqi_index, cell.tdd.is_some());
        let Some(cqi) = cqi.filter(|_| cell.subframe_kind(tti) == SubframeKind::Uplink) else { return [None; 2] };
        // H = J K + 1
        let h = self.subband_cycles.zip(schedule::bandwidth_parts(cell.n_rb)).map_or(1, |(k, j)| j * k + 1);
        let wideband = Periodic { period: h * cqi.period, ..cqi };
        let rank = self.ri_index.and_then(schedule::ri).map(|(m_ri, early)| {
            let period = m_ri * wideband.period;
            Periodic { period, offset: (cqi.offset + period - early) % period }
        });
        [
            rank.is_some_and(|rank| rank.is_due(tti)).then_some(Kind::Rank),
            cqi.is_due(tti).then(|| if wideband.is_due(tti) { Kind::Wideband } else { Kind::Subband }),
        ]
    }
}

impl CsiReport {
    fn subject(&self) -> (usize, usize, usize) {
        (self.cell, self.process, self.subframe_set)
    }
}

/// The reports of this subframe that survive collisions within their cell, the highest priority first.
pub(crate) fn reports_due(cx: &Context, events: &Events, log: &mut Log) -> Result<Vec<Report>, Invalid> {
    check_events(cx, &events.csi)?;
    let mut due = Vec::new();
    for (index, config) in cx.group.csi.report.iter().enumerate() {
        for kind in config.due(cx.cell, cx.tti).into_iter().flatten() {
            let given = events.csi.iter().find(|event| event.subject() == config.subject());
            let bits = given.map_or(kind.contents(config).1, |event| &event.bits).clone();
            let ports = Ports { first: config.resource, second: config.second_resource };
            due.push((index, Report { kind, subject: config.subject(), ports, bits }));
        }
    }
    due.sort_by_key(|(_, report)| report.priority());
    let mut kept: Vec<Report> = Vec::new();
    for (index, report) in due {
        if let Some(winner) = kept.iter().find(|earlier| earlier.displaces(&report)) {
            log.note(CLAUSE, format!("The {report} is dropped: it collides with the {winner}."));
        } else if report.bits.is_empty() {
            let key = format!("csi.report[{index}].{}", report.kind.contents(&cx.group.csi.report[index]).0);
            let allowed = format!("bits here or in the subframe's csi, since the {report} is due");
            return Err(Invalid::illegal(key, MISSING, allowed));
        } else {
            kept.push(report);
        }
    }
    Ok(kept)
}

/// Contents can only be given for a report that is due, and only once.
fn check_events(cx: &Context, events: &[CsiReport]) -> Result<(), Invalid> {
    for (index, event) in events.iter().enumerate().filter(|(_, event)| cx.place.local(event.cell).is_some()) {
        let refuse = |allowed: String| Err(Invalid::illegal(format_args!("csi[{index}].cell"), event.cell, allowed));
        check_report_bits(format_args!("csi[{index}].bits"), &event.bits)?;
        let Some(config) = cx.group.csi.report.iter().find(|config| config.subject() == event.subject()) else {
            let (process, set) = (event.process, event.subframe_set);
            return refuse(format!("a cell that has a csi.report with process {process} and subframe_set {set}"));
        };
        if let Some(other) = events[..index].iter().position(|other| other.subject() == event.subject()) {
            return refuse(format!("each report once, and csi[{other}] is this one"));
        }
        let is_due = |tti| config.due(cx.cell, tti) != [None; 2];
        if !is_due(cx.tti) {
            let next = schedule::next_after(cx.tti, is_due).unwrap_or(cx.tti);
            return refuse(format!("a cell whose report is due by its cqi_index or ri_index; its next is tti {next}"));
        }
    }
    Ok(())
}

/// O_P-CSI.
pub(crate) fn total_bits(reports: &[Report]) -> usize {
    reports.iter().map(|report| report.bits.len()).sum()
}

/// The bits of these reports by ascending cell, TS 36.212 5.2.3.1.
pub(crate) fn in_cell_order<'a>(reports: impl Iterator<Item = &'a Report>) -> Bits {
    let mut reports: Vec<_> = reports.collect();
    reports.sort_by_key(|report| report.subject);
    reports.iter().flat_map(|report| report.bits.iter()).collect()
}

/// Without format 4 or 5, only one report is sent.
pub(crate) fn highest_priority<'a>(reports: &'a [Report], log: &mut Log) -> &'a [Report] {
    let (kept, dropped) = reports.split_at(reports.len().min(1));
    for report in dropped {
        log.note(CLAUSE, format!("The {report} is dropped: the {} has priority.", kept[0]));
    }
    kept
}

/// 2 N_RE, the coded bits of format 4 or 5 in this subframe.
fn coded_bits(cx: &Context, pucch: &Pucch) -> usize {
    let mut as_sent = pucch.clone();
    as_sent.shortened = sounding::shortens(cx, pucch);
    as_sent.coded_bits(cx.cell.cp)
}

/// The most bits O for which O + O_CRC ≤ 2 N_RE r.
pub(crate) fn capacity(cx: &Context, pucch: &Pucch) -> usize {
    let percent = (100.0 * cx.harq.max_code_rate).round() as usize;
    (coded_bits(cx, pucch) * percent / 100).saturating_sub(CRC_BITS)
}

/// The same at code rate 1, beyond which nothing can be sent.
pub(crate) fn uncoded_capacity(cx: &Context, pucch: &Pucch) -> usize {
    coded_bits(cx, pucch) - CRC_BITS
}

/// The reports, from the highest priority down, that format 4 or 5 takes beside `ack_bits` and the SR.
pub(crate) fn within_code_rate<'a>(
    cx: &Context,
    pucch: &Pucch,
    ack_bits: usize,
    reports: &'a [Report],
    log: &mut Log,
) -> &'a [Report] {
    let (room, others) = (capacity(cx, pucch), ack_bits + cx.sr_bits());
    let fitting = (1..=reports.len()).take_while(|&count| others + total_bits(&reports[..count]) <= room).count();
    for report in &reports[fitting..] {
        let (rate, room) = (cx.harq.max_code_rate, plural(room, "bit"));
        log.note(CLAUSE, format!("The {report} is dropped: at code rate {rate} the resource holds {room}."));
    }
    &reports[..fitting]
}

/// The resource for several reports: of two, the narrower if it holds all `bits`, and otherwise the wider.
pub(crate) fn multi_csi_resource(cx: &Context, bits: usize) -> Option<Pucch> {
    let csi = &cx.group.csi;
    let narrower = csi.format4.iter().min_by_key(|resource| resource.n_prb).map(|resource| resource.pucch());
    let wider = || csi.format4.iter().max_by_key(|resource| resource.n_prb).map(|resource| resource.pucch());
    let format4 = narrower.filter(|narrower| bits <= capacity(cx, narrower)).or_else(wider);
    format4.or(csi.format5.map(|resource| resource.pucch()))
}
