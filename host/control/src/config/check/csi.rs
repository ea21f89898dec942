//! Periodic CSI, TS 36.213 7.2.2 and 10.1.1.

use uplift_lte::{Cell, Invalid, PucchFormat};

use super::refusals::{check_large_list, check_resource, format4_list, in_uplink, refuse_if};
use crate::config::csi::{PeriodicCsi, check_report_bits};
use crate::config::group::{Group, Place};
use crate::config::ports::in_band;
use crate::config::schedule;

pub(super) fn check(group: &Group, place: Place) -> Result<(), Invalid> {
    let (csi, cell) = (&group.csi, &group.carrier.cell);
    for (index, report) in csi.report.iter().enumerate() {
        let checked = check_subject(report, &csi.report[..index], place)
            .and_then(|()| check_resources_and_contents(report, cell))
            .and_then(|()| check_schedule(report, cell))
            .and_then(|()| check_rank(report, group.harq.cells[report.cell - place.first]));
        checked.map_err(|error| error.within(format_args!("csi.report[{index}]")))?;
    }
    check_large_list(cell, "csi.format4", format4_list(&csi.format4), 1..=2)?;
    if let Some(format5) = csi.format5 {
        let allowed = "either csi.format4 or csi.format5, not both";
        refuse_if(!csi.format4.is_empty(), "csi.format5.resource", format5.resource, allowed)?;
        in_band(cell, &format5.pucch()).map_err(|error| error.within("csi.format5"))?;
    }
    check_flags(group)
}

fn check_flags(Group { csi, harq, .. }: &Group) -> Result<(), Invalid> {
    refuse_if(
        csi.with_ack_format3 && !harq.has_format3(),
        "csi.with_ack_format3",
        true,
        "this only with harq.format3",
    )?;
    let (key, value) = ("csi.with_ack_format45", csi.with_ack_format45);
    if harq.has_format45() {
        let allowed = "the same value as csi.with_ack_format3, since there is harq.format4 or harq.format5";
        return refuse_if(value != csi.with_ack_format3, key, value, allowed);
    }
    let allowed = "this only with harq.format4, harq.format5, csi.format4 or csi.format5";
    refuse_if(value && !csi.has_multi_csi_resource(), key, value, allowed)
}

fn check_subject(report: &PeriodicCsi, earlier: &[PeriodicCsi], place: Place) -> Result<(), Invalid> {
    let allowed =
        format_args!("a cell of this group's harq.cells: {} to {}", place.first, place.first + place.count - 1);
    refuse_if(place.local(report.cell).is_none(), "cell", report.cell, allowed)?;
    Invalid::check_range("process", report.process, 1..=4)?;
    Invalid::check_range("subframe_set", report.subframe_set, 0..=1)?;
    let Some(other) = earlier.iter().position(|other| other.subject() == report.subject()) else { return Ok(()) };
    let allowed = format_args!("another cell, process or subframe_set than csi.report[{other}] has");
    Err(Invalid::illegal("cell", report.cell, allowed))
}

/// Only the transmission modes with two transport blocks report a rank.
fn check_rank(report: &PeriodicCsi, blocks: usize) -> Result<(), Invalid> {
    let allowed = "a rank report only for a cell to which harq.cells gives two transport blocks";
    report.ri_index.map_or(Ok(()), |index| refuse_if(blocks == 1, "ri_index", index, allowed))
}

fn check_resources_and_contents(report: &PeriodicCsi, cell: &Cell) -> Result<(), Invalid> {
    check_resource(cell, "resource", PucchFormat::F2, report.resource)?;
    if let Some(second) = report.second_resource {
        check_resource(cell, "resource[1]", PucchFormat::F2, second)?;
    }
    let contents = [
        ("cqi", &report.cqi, None),
        ("ri", &report.ri, report.ri_index.is_none().then_some("ri_index")),
        ("subband", &report.subband, report.subband_cycles.is_none().then_some("subband_cycles")),
    ];
    for (key, bits, lacking) in contents.into_iter().filter(|(_, bits, _)| !bits.is_empty()) {
        check_report_bits(key, bits)?;
        if let Some(lacking) = lacking {
            return Err(Invalid::illegal(
                key,
                format_args!("\"{bits}\""),
                format_args!("contents only with {lacking}"),
            ));
        }
    }
    Ok(())
}

fn check_schedule(report: &PeriodicCsi, cell: &Cell) -> Result<(), Invalid> {
    let index = report.cqi_index;
    let Some(cqi) = schedule::cqi(index, cell.tdd.is_some()) else {
        let allowed = if cell.tdd.is_some() { "0 to 375 in TDD" } else { "0 to 316 or 318 to 601" };
        return Err(Invalid::illegal("cqi_index", index, allowed));
    };
    if let Some(cycles) = report.subband_cycles {
        Invalid::check_range("subband_cycles", cycles, 1..=4)?;
        let too_narrow = schedule::bandwidth_parts(cell.n_rb).is_none();
        refuse_if(too_narrow, "subband_cycles", cycles, "no subband reports with cell.n_rb = 6")?;
    }
    if let Some(index) = report.ri_index {
        Invalid::check_range("ri_index", index, 0..=965)?;
        let early = schedule::ri(index).map_or(0, |(_, early)| early);
        let allowed = format_args!("an offset within the period of cqi_index, {} ms; this one is -{early}", cqi.period);
        refuse_if(early >= cqi.period, "ri_index", index, allowed)?;
    }
    cell.tdd.map_or(Ok(()), |config| check_tdd_schedule(report, cell, config, cqi.period))
}

fn check_tdd_schedule(report: &PeriodicCsi, cell: &Cell, config: usize, period: usize) -> Result<(), Invalid> {
    let barred = matches!((period, config), (1, 2 | 5) | (5, 3..=5));
    let allowed = format_args!("another period than {period} ms with cell.tdd = {config}");
    refuse_if(barred, "cqi_index", report.cqi_index, allowed)?;
    let never = |which: usize| schedule::next_after(0, |tti| report.due(cell, tti)[which].is_some()).is_none();
    refuse_if(never(1), "cqi_index", report.cqi_index, in_uplink(cell, schedule::cqi(report.cqi_index, true)))?;
    report.ri_index.map_or(Ok(()), |index| refuse_if(never(0), "ri_index", index, in_uplink(cell, None)))
}
