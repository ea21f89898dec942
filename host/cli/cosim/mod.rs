//! `uplift cosim`: the core against the golden model.

pub mod comparison;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::bail;
use serde::Serialize;
use uplift_driver::{Device, Settings};
use uplift_lte::{ChannelRef, Subframe, Transmission};
use uplift_scenario::Scenario;

use crate::backend::{Backend, Target};
use crate::build_options::BuildOptions;
use crate::console::{self, count, outln};
use crate::exit::refuse;
use crate::input::{self, CarrierName};
use crate::levels::{Levels, Saturation};
use crate::render::Renderer;
use comparison::{Comparison, GRID_LIMIT_DB, WAVEFORM_LIMIT_DB, WORST_MARGIN_DB, Worst};

/// Timing a subframe takes three more passes through it, so only the heaviest few are timed.
const TIMED_SUBFRAMES: usize = 3;

#[derive(clap::Args)]
pub struct Args {
    /// The scenario, in TOML or JSON
    scenario: PathBuf,
    /// Compare the board on this serial port instead of the simulated core
    #[arg(long, value_name = "PATH", conflicts_with_all = ["ports", "max_prb"])]
    device: Option<PathBuf>,
    #[command(flatten)]
    levels: Levels,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    build: BuildOptions,
}

#[derive(Serialize)]
struct Report {
    passed: bool,
    subframes: u64,
    /// These four are the worst of all carriers.
    grid_error_db: f64,
    waveform_error_db: Option<f64>,
    cycles_per_subframe: Option<u64>,
    latency_cycles: Option<u64>,
    carriers: Vec<CarrierReport>,
}

#[derive(Serialize)]
struct CarrierReport {
    carrier: CarrierName,
    channels: Vec<ChannelReport>,
    grid_error_db: f64,
    waveform_error_db: Option<f64>,
    worst_element: Option<Worst>,
    worst_sample: Option<Worst>,
    saturation: Saturation,
    timing: Option<TimingReport>,
    mismatches: Vec<String>,
}

#[derive(Serialize)]
struct ChannelReport {
    channel: String,
    transmissions: u64,
    grid_error_db: f64,
    waveform_error_db: Option<f64>,
    passed: bool,
}

#[derive(Clone, Copy, Serialize)]
struct TimingReport {
    tti: u64,
    cycles_per_subframe: u64,
    latency_cycles: u64,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let waveform = !args.build.no_waveform;
    if args.levels.iq_gain.is_some() && !waveform {
        refuse!("--iq-gain sets the level of the waveform, which --no-waveform leaves out");
    }
    let (backend, target) = match args.device {
        Some(path) => (Backend::Serial, Target::Serial(path)),
        None => (Backend::Rtl, Target::Rtl(args.build.build()?)),
    };
    let scenario = input::load(&args.scenario)?;
    let mut all_settings = Vec::new();
    for (index, carrier) in scenario.carriers().iter().enumerate() {
        all_settings.push(args.levels.settings(&scenario, index, true, waveform)?);
        target.check(carrier, all_settings[index])?;
    }
    let compare = |(index, settings)| compare(&scenario, index, target.device(None)?, settings);
    let report = Report::new(&scenario, all_settings.into_iter().enumerate().map(compare).collect::<Result<_, _>>()?);

    if args.json {
        console::print_json(&report)?;
    } else {
        outln!(
            "{}: {}, {} against the golden model",
            input::title(&args.scenario),
            count(report.subframes, "subframe"),
            backend.description()
        );
        report.carriers.iter().for_each(|carrier| print(carrier, report.carriers.len() > 1));
        outln!("\n{}", if report.passed { "PASS: the core agrees with the model" } else { "FAIL" });
    }
    report.carriers.iter().for_each(|carrier| carrier.saturation.warn());
    if !report.passed {
        let mismatches = report.carriers.iter().flat_map(|carrier| &carrier.mismatches);
        bail!("the core differs from the model:{}", mismatches.map(|found| format!("\n  {found}")).collect::<String>());
    }
    Ok(())
}

impl Report {
    fn new(scenario: &Scenario, carriers: Vec<CarrierReport>) -> Self {
        let timings = carriers.iter().filter_map(|carrier| carrier.timing);
        Self {
            passed: carriers.iter().all(|carrier| carrier.mismatches.is_empty()),
            subframes: scenario.subframe_count(),
            grid_error_db: carriers.iter().map(|carrier| carrier.grid_error_db).fold(f64::MIN, f64::max),
            waveform_error_db: carriers.iter().filter_map(|carrier| carrier.waveform_error_db).reduce(f64::max),
            cycles_per_subframe: timings.clone().map(|timing| timing.cycles_per_subframe).max(),
            latency_cycles: timings.map(|timing| timing.latency_cycles).max(),
            carriers,
        }
    }
}

fn compare(
    scenario: &Scenario,
    index: usize,
    device: Option<Box<dyn Device>>,
    settings: Settings,
) -> anyhow::Result<CarrierReport> {
    let carrier = &scenario.carriers()[index];
    let (mut model, mut core) = (Renderer::new(None, carrier, settings)?, Renderer::new(device, carrier, settings)?);
    let (mut comparison, mut saturation) = (Comparison::new(&carrier.cell)?, Saturation::default());
    let mut heaviest = BTreeMap::new();
    for subframe in
        console::progress(scenario.subframe_count(), "subframes").wrap_iter(input::subframes(scenario, index))
    {
        let subframe = subframe?;
        let signal = core.render(&subframe)?;
        comparison.add(&subframe, &model.render(&subframe)?, &signal)?;
        saturation.add(subframe.tti, signal.status);
        heaviest.entry(subframe.transmissions.iter().map(load).sum::<usize>()).or_insert(subframe);
        if heaviest.len() > TIMED_SUBFRAMES {
            heaviest.pop_first();
        }
    }

    let has_waveform = settings.waveform_gain.is_some();
    let channels = comparison.channels.iter().map(|(name, errors)| ChannelReport {
        channel: name.clone(),
        transmissions: errors.transmissions,
        grid_error_db: errors.grid.db(),
        waveform_error_db: has_waveform.then(|| errors.waveform.db()),
        passed: errors.passes(),
    });
    Ok(CarrierReport {
        carrier: CarrierName::of(index),
        channels: channels.collect(),
        grid_error_db: comparison.grid.total.db(),
        waveform_error_db: has_waveform.then(|| comparison.waveform.total.db()),
        worst_element: comparison.grid.worst(),
        worst_sample: comparison.waveform.worst(),
        saturation,
        timing: slowest(&mut core, heaviest.values())?,
        mismatches: comparison.mismatches(),
    })
}

/// Roughly the cycles that a transmission takes: the values of its runs, and a little for each run.
fn load(sent: &Transmission) -> usize {
    let (runs, length) = match sent.channel.view() {
        ChannelRef::Pucch(pucch) => (14 * pucch.ports(), 12 * pucch.n_prb),
        ChannelRef::Pusch(pusch) => (14 * pusch.layers, pusch.subcarriers()),
        ChannelRef::Srs(srs) => (srs.ports, 288),
    };
    runs * (length + 10)
}

fn slowest<'a>(
    core: &mut Renderer,
    subframes: impl Iterator<Item = &'a Subframe>,
) -> anyhow::Result<Option<TimingReport>> {
    let mut timings = Vec::new();
    for subframe in subframes {
        let Some(timing) = core.timing(subframe)? else { break };
        let (cycles_per_subframe, latency_cycles) = (timing.cycles_per_subframe, timing.latency);
        timings.push(TimingReport { tti: subframe.tti, cycles_per_subframe, latency_cycles });
    }
    Ok(timings.into_iter().max_by_key(|timing| timing.cycles_per_subframe))
}

fn print(report: &CarrierReport, is_one_of_two: bool) {
    let row = |name: &str, sent: &str, grid: Option<f64>, waveform: Option<f64>, remark: &str| {
        let cell = |db: Option<f64>| match db {
            Some(db) if db > -170.0 => format!("{db:.1} dB"),
            Some(_) => "exact".to_owned(),
            None => "-".to_owned(),
        };
        outln!("{}", format!("{name:18}{sent:>7}{:>13}{:>16}  {remark}", cell(grid), cell(waveform)).trim_end());
    };
    let heading = if is_one_of_two { format!("{} cell", report.carrier.as_str()) } else { "channel".to_owned() };
    outln!("\n{heading:18}{:>7}{:>13}{:>16}", "sent", "grid error", "waveform error");
    for channel in &report.channels {
        let remark = match channel.passed {
            false => "MISMATCH",
            true if channel.grid_error_db > GRID_LIMIT_DB => "weak beside the rest, and right to the grid's last bits",
            true => "",
        };
        row(
            &channel.channel,
            &channel.transmissions.to_string(),
            Some(channel.grid_error_db),
            channel.waveform_error_db,
            remark,
        );
    }
    let limits = format!("limits {GRID_LIMIT_DB} and {WAVEFORM_LIMIT_DB} dB");
    row("whole signal", "", Some(report.grid_error_db), report.waveform_error_db, &limits);
    let limits = format!("limits {} and {} dB", GRID_LIMIT_DB + WORST_MARGIN_DB, WAVEFORM_LIMIT_DB + WORST_MARGIN_DB);
    row("worst single value", "", report.worst_element.map(|w| w.db), report.worst_sample.map(|w| w.db), &limits);
    if let Some(TimingReport { tti, cycles_per_subframe: cycles, latency_cycles }) = report.timing {
        let megahertz = cycles as f64 / 1e3;
        outln!(
            "\n{cycles} cycles per subframe at the busiest (tti {tti}): real time from {megahertz} MHz; latency {latency_cycles} cycles"
        );
    }
}
