//! `uplift decode`: what each UE sent in a recording, and how cleanly.

mod entry;

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::bail;
use serde::Serialize;
use uplift_link::Scheduled;
use uplift_lte::Cell;
use uplift_receiver::{Demodulator, MAX_ANTENNAS, Receiver};
use uplift_scenario::{PlannedSubframe, Scenario};

use self::entry::{Entry, Verdict};
use crate::console::{self, count, note, outln, warning};
use crate::exit::refuse;
use crate::input::{self, CarrierName};
use crate::sigmf::{self, Origin, Recording};

pub const NO_COMBINING: &str = "the receiver does not combine retransmissions, and at a high code rate a block with an rv \
                                other than 0 cannot be decoded on its own";

#[derive(clap::Args)]
pub struct Args {
    /// The scenario, which says where to listen and how long the payloads are. It may also come last
    scenario: PathBuf,
    /// SigMF recordings, by stem or file. Each channel and each STEM-portN is an antenna, up to four
    #[arg(required = true)]
    recording: Vec<PathBuf>,
    /// The sample at which the scenario's first subframe starts
    #[arg(long, value_name = "SAMPLES", default_value_t = 0)]
    offset: u64,
    /// Decode only this subframe, or a range such as 4..13
    #[arg(long, value_name = "RANGE", value_parser = input::parse_ttis)]
    tti: Option<RangeInclusive<u64>>,
    /// Report only this UE
    #[arg(long, value_name = "RNTI", value_parser = input::parse_rnti)]
    ue: Option<u16>,
    /// The carrier that was recorded
    #[arg(long, default_value = "primary", ignore_case = true)]
    carrier: CarrierName,
    /// Show every transport block whole, in hex
    #[arg(long)]
    data: bool,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Default, Serialize)]
struct Report {
    antennas: usize,
    expected: u64,
    errors: u64,
    worst_evm_percent: Option<f64>,
    transmissions: Vec<Entry>,
    #[serde(skip)]
    lost_retransmission: bool,
}

pub fn run(mut args: Args) -> anyhow::Result<()> {
    args.put_scenario_first();
    let scenario = input::load(&args.scenario)?;
    let carrier = args.carrier.index(&scenario)?;
    let window = input::window(&scenario, args.tti.as_ref())?;
    input::check_ue(&scenario, args.ue)?;
    let cell = &scenario.carriers()[carrier].cell;
    let recording = Recording::open_all(&args.recording)?;
    check_origin(recording.origin, &args, cell, scenario.first_tti())?;
    check_kind(&recording, cell)?;
    check_length(&recording, cell, args.offset, scenario.first_tti()..=*window.end())?;

    let mut report = Report { antennas: recording.channels(), ..Report::default() };
    let mut decoder =
        Decoder { scenario: &scenario, carrier, recording, demodulator: Demodulator::new(cell)?, args: &args };
    let progress = console::progress(window.end() - window.start() + 1, "subframes");
    for subframe in progress.wrap_iter(input::planned(&scenario, &window)) {
        for entry in decoder.decode(&subframe?)? {
            report.count(&entry);
            if args.json { report.transmissions.push(entry) } else { progress.suspend(|| outln!("{entry}")) }
        }
    }
    drop(progress);
    report.conclude(args.json)
}

impl Args {
    fn put_scenario_first(&mut self) {
        let is_scenario = |path: &Path| sigmf::stem(path) == path && (path == "-" || path.exists());
        if let Some(last) = self.recording.last_mut().filter(|last| is_scenario(last) && !is_scenario(&self.scenario)) {
            std::mem::swap(last, &mut self.scenario);
            self.recording.rotate_right(1);
        }
    }
}

/// Says why nothing will decode, where one of our own recordings knows.
fn check_origin(origin: Origin, args: &Args, cell: &Cell, first_tti: u64) -> anyhow::Result<()> {
    if let Some(found) = origin.carrier.filter(|&found| found != args.carrier).map(CarrierName::as_str) {
        refuse!("the recording is of the {found} carrier: give --carrier {found}, or name the other recording");
    }
    if let Some(id) = origin.cell_id.filter(|&id| id != cell.id) {
        warning!("the recording was made for cell {id}, and the scenario has cell {}", cell.id);
    }
    if let Some(tti) = origin.first_tti.filter(|&tti| tti != first_tti && args.offset == 0) {
        warning!("the recording starts at tti {tti} and the scenario at tti {first_tti}; --offset lines them up");
    }
    Ok(())
}

fn check_kind(recording: &Recording, cell: &Cell) -> anyhow::Result<()> {
    let (found, needed) = (recording.sample_rate, cell.sample_rate() as f64);
    if (found / needed - 1.0).abs() > 1e-6 {
        refuse!(
            "the recording has the wrong sample rate: it is at {} MHz, and a cell of {} PRB is sampled at {} MHz; \
             resample it, or use the scenario that it was made from",
            found / 1e6,
            cell.n_rb,
            needed / 1e6
        );
    }
    if recording.channels() > MAX_ANTENNAS {
        refuse!("the recording has {} channels: expected 1 to {MAX_ANTENNAS} antennas", recording.channels());
    }
    Ok(())
}

/// Checks that the recording holds the subframes `ttis`, the first of which starts at `offset`.
fn check_length(recording: &Recording, cell: &Cell, offset: u64, ttis: RangeInclusive<u64>) -> anyhow::Result<()> {
    let (first, last, each) = (*ttis.start(), *ttis.end(), cell.samples_per_subframe() as u64);
    let needed = offset.saturating_add((last - first + 1) * each);
    if recording.samples >= needed {
        return Ok(());
    }
    let remedy = match recording.samples.saturating_sub(offset) / each {
        0 => String::new(),
        whole => format!("; --tti {first}..{} decodes what is there", first + whole - 1),
    };
    refuse!(
        "the recording is cut short: it has {} samples, and tti {last} ends after {needed}{remedy}",
        recording.samples
    )
}

struct Decoder<'a> {
    scenario: &'a Scenario,
    carrier: usize,
    recording: Recording,
    demodulator: Demodulator,
    args: &'a Args,
}

impl Decoder<'_> {
    fn decode(&mut self, subframe: &PlannedSubframe) -> anyhow::Result<Vec<Entry>> {
        let is_wanted = |it: &Scheduled| self.args.ue.is_none_or(|rnti| rnti == it.transmission().rnti);
        let scheduled = Scheduled::all(self.scenario, subframe, self.carrier)?;
        if !scheduled.iter().any(is_wanted) {
            return Ok(Vec::new());
        }
        let cell = &self.scenario.carriers()[self.carrier].cell;
        let len = cell.samples_per_subframe();
        self.recording.seek(self.args.offset + (subframe.tti - self.scenario.first_tti()) * len as u64);
        let grid = self.demodulator.demodulate(&self.recording.read(len)?)?;
        let expected = scheduled.iter().map(Scheduled::expectation).collect::<Result<Vec<_>, _>>()?;
        let receptions = Receiver::new(cell, subframe.tti, &expected)?.receive(&grid)?;
        let wanted = scheduled.iter().zip(&receptions).filter(|(it, _)| is_wanted(it));
        Ok(wanted.map(|(it, reception)| Entry::new(subframe.tti, it, reception.as_ref(), self.args.data)).collect())
    }
}

impl Report {
    fn count(&mut self, entry: &Entry) {
        self.expected += 1;
        self.errors += u64::from(entry.verdict != Verdict::Ok);
        self.lost_retransmission |= entry.lost_retransmission;
        self.worst_evm_percent = self.worst_evm_percent.into_iter().chain(entry.evm_percent).reduce(f64::max);
    }

    fn conclude(&self, json: bool) -> anyhow::Result<()> {
        if self.expected == 0 {
            refuse!("there is nothing to decode: no UE that was asked for sends in those subframes on this carrier");
        }
        let expected = count(self.expected, "transmission");
        if json {
            console::print_json(self)?;
        } else {
            let evm = self.worst_evm_percent.map(|evm| format!(", worst EVM {evm:.3} %")).unwrap_or_default();
            outln!(
                "{} of {expected} decoded without error from {}{evm}",
                self.expected - self.errors,
                count(self.antennas, "antenna")
            );
        }
        if self.lost_retransmission {
            note!("{NO_COMBINING}");
        }
        if self.errors > 0 {
            bail!("{} of {expected} did not decode as the scenario has them", self.errors);
        }
        Ok(())
    }
}
