//! `uplift decode`: what each UE sent in a recording, and how cleanly.

mod entry;

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::{anyhow, bail};
use serde::Serialize;
use uplift::decode::{Decoder, Mismatch, Summary};
use uplift::files::{self, Origin, Recording};
use uplift::lte::Cell;
use uplift::pipeline::Error;

use self::entry::Entry;
use crate::console::{self, JsonList, count, note, outln, warning};
use crate::exit::{OrBadInput, bad_input, refuse};
use crate::input::{self, CarrierName};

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
    /// Subframes to decode at once. The result does not depend on it [default: one for each processor]
    #[arg(long, value_name = "N", value_parser = input::parse_threads)]
    threads: Option<usize>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

/// The keys of the JSON that follow its list of transmissions.
#[derive(Serialize)]
struct Totals {
    antennas: usize,
    expected: u64,
    errors: u64,
    worst_evm_percent: Option<f64>,
}

pub fn run(mut args: Args) -> anyhow::Result<()> {
    args.put_scenario_first();
    let scenario = input::load(&args.scenario)?;
    let mut decoder = Decoder::default();
    decoder.carrier = args.carrier.index(&scenario)?;
    let window = input::window(&scenario, args.tti.as_ref())?;
    input::check_ue(&scenario, args.ue)?;
    (decoder.offset, decoder.ttis, decoder.rnti) = (args.offset, Some(window.clone()), args.ue);
    decoder.threads = args.threads;
    let mut recording = Recording::open(&args.recording[0]).bad_input()?;
    args.recording[1..].iter().try_for_each(|path| recording.add(path)).bad_input()?;
    if recording.origin().carrier.is_none_or(|carrier| carrier == decoder.carrier) {
        warn_of(recording.origin(), &scenario.carriers()[decoder.carrier].cell, scenario.first_tti(), args.offset);
    }

    let progress = console::progress(window.end() - window.start() + 1, "subframes");
    let mut list = JsonList::new("transmissions");
    let summary = decoder.run_with(&scenario, &mut recording, |decoded| {
        progress.set_position(decoded.tti - window.start());
        let entry = Entry::new(decoded, args.data);
        progress.suspend(|| if args.json { list.push(&entry) } else { outln!("{entry}") });
        Ok(())
    });
    drop(progress);
    conclude(summary.map_err(with_remedy)?, recording.channels(), args.json.then_some(list))
}

impl Args {
    fn put_scenario_first(&mut self) {
        let is_scenario = |path: &Path| files::stem(path) == path && (path == "-" || path.exists());
        if let Some(last) = self.recording.last_mut().filter(|last| is_scenario(last) && !is_scenario(&self.scenario)) {
            std::mem::swap(last, &mut self.scenario);
            self.recording.rotate_right(1);
        }
    }
}

/// Says why nothing will decode, where one of our own recordings knows.
fn warn_of(origin: Origin, cell: &Cell, first_tti: u64, offset: u64) {
    if let Some(id) = origin.cell_id.filter(|&id| id != cell.id) {
        warning!("the recording was made for cell {id}, and the scenario has cell {}", cell.id);
    }
    if let Some(tti) = origin.first_tti.filter(|&tti| tti != first_tti && offset == 0) {
        warning!("the recording starts at tti {tti} and the scenario at tti {first_tti}; --offset lines them up");
    }
}

/// Names the option that gets round a recording that does not fit, if there is one.
fn with_remedy(error: Error) -> anyhow::Error {
    match &error {
        Error::Mismatch(Mismatch::Carrier { found, .. }) => bad_input(anyhow!(
            "{error}: give --carrier {}, or name the other recording",
            CarrierName::of(*found).as_str()
        )),
        Error::Mismatch(Mismatch::CutShort { held, .. }) if !held.is_empty() => {
            bad_input(anyhow!("{error}; --tti {}..{} decodes what is there", held.start, held.end - 1))
        }
        _ => error.into(),
    }
}

fn conclude(summary: Summary, antennas: usize, json: Option<JsonList>) -> anyhow::Result<()> {
    let Summary { expected, errors, .. } = summary;
    if expected == 0 {
        refuse!("there is nothing to decode: no UE that was asked for sends in those subframes on this carrier");
    }
    let (all, worst_evm_percent) = (count(expected, "transmission"), summary.worst_evm.map(|evm| 100.0 * evm));
    if let Some(list) = json {
        list.finish(&Totals { antennas, expected, errors, worst_evm_percent });
    } else {
        let evm = worst_evm_percent.map(|evm| format!(", worst EVM {evm:.3} %")).unwrap_or_default();
        outln!("{} of {all} decoded without error from {}{evm}", expected - errors, count(antennas, "antenna"));
    }
    if summary.lost_retransmission {
        note!("{NO_COMBINING}");
    }
    if errors > 0 {
        bail!("{errors} of {all} did not decode as the scenario has them");
    }
    Ok(())
}
