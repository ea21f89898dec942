//! `uplift run`: a scenario to its grid and waveform, one subframe at a time.

mod metadata;

use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::Serialize;
use uplift_driver::Settings;
use uplift_scenario::{Carrier, Scenario};

use crate::backend::{Backend, Target};
use crate::build_options::BuildOptions;
use crate::console::{self, count, outln, warning};
use crate::exit::refuse;
use crate::input::{self, CarrierName};
use crate::levels::{Levels, Saturation};
use crate::npy::GridWriter;
use crate::output::{self, Outputs};
use crate::render::Renderer;
use crate::sigmf::{self, Datatype, RecordingWriter};

#[derive(clap::Args)]
pub struct Args {
    /// The scenario, in TOML or JSON
    scenario: PathBuf,
    /// What makes the signal
    #[arg(long, default_value = "model", ignore_case = true)]
    backend: Backend,
    /// The serial port of the board
    #[arg(long, value_name = "PATH")]
    device: Option<PathBuf>,
    /// Write the resource grid for NumPy, as complex64 [subframe, port, symbol, subcarrier]
    #[arg(long, value_name = "FILE.npy")]
    grid: Option<PathBuf>,
    /// Write the waveform as SigMF: STEM.sigmf-meta and STEM.sigmf-data, or with several ports STEM-port0 and so on
    #[arg(long, value_name = "STEM")]
    iq: Option<PathBuf>,
    /// The sample format of the waveform
    #[arg(long, value_name = "FORMAT", default_value = "cf32_le", ignore_case = true, requires = "iq")]
    iq_format: Datatype,
    #[command(flatten)]
    levels: Levels,
    /// Write every signal of the simulated core as a VCD file
    #[arg(long, value_name = "FILE.vcd")]
    trace: Option<PathBuf>,
    /// Render only this carrier [default: all, with -secondary in the names of the second one's files]
    #[arg(long, ignore_case = true)]
    carrier: Option<CarrierName>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    build: BuildOptions,
}

impl Args {
    fn check(&self) -> anyhow::Result<()> {
        if self.trace.is_some() && self.backend != Backend::Rtl {
            refuse!("--trace records the simulated core: it needs --backend rtl");
        }
        if self.levels.grid_scale.is_some() && self.backend == Backend::Model {
            refuse!("--grid-scale sets the level inside a core: it needs --backend rtl or serial");
        }
        if self.levels.iq_gain.is_some() && self.iq.is_none() {
            refuse!("--iq-gain sets the level of the waveform: it needs --iq STEM");
        }
        if self.users_of_stdout() + usize::from(self.json) > 1 {
            refuse!("only one of --grid, --trace and --json can use standard output");
        }
        Ok(())
    }

    fn users_of_stdout(&self) -> usize {
        [&self.grid, &self.trace].into_iter().flatten().filter(|path| output::is_stdout(path)).count()
    }
}

#[derive(Serialize)]
struct Report<'a> {
    backend: Backend,
    first_tti: u64,
    subframes: u64,
    non_standard: &'a [String],
    carriers: Vec<CarrierReport>,
}

#[derive(Serialize)]
struct CarrierReport {
    carrier: CarrierName,
    n_rb: usize,
    ports: usize,
    sample_rate: usize,
    transmissions: u64,
    iq_gain: Option<f64>,
    saturation: Saturation,
    files: Vec<String>,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    args.check()?;
    let target = Target::new(args.backend, args.device.as_deref(), args.build)?;
    let scenario = input::load(&args.scenario)?;
    let carriers = match args.carrier {
        Some(name) => name.index(&scenario).map(|index| index..index + 1)?,
        None => 0..scenario.carriers().len(),
    };

    // Everything that can be refused is, before the first subframe.
    let mut outputs = Outputs::sparing(&args.scenario, &scenario);
    let prepare = |index| Job::prepare(&args, &scenario, index, &carriers, &target, &mut outputs);
    let jobs = carriers.clone().map(prepare).collect::<anyhow::Result<Vec<_>>>()?;
    let carriers = jobs.into_iter().map(|job| job.run(&scenario, &target, &mut outputs)).collect::<Result<_, _>>()?;
    outputs.commit()?;

    let (first_tti, subframes) = (scenario.first_tti(), scenario.subframe_count());
    let report = Report { backend: args.backend, first_tti, subframes, non_standard: scenario.schemes(), carriers };
    report.carriers.iter().for_each(|carrier| carrier.saturation.warn());
    if args.json {
        console::print_json(&report)?;
    } else if args.users_of_stdout() == 0 {
        print(&report);
    }
    Ok(())
}

/// One carrier and its open files.
struct Job {
    index: usize,
    settings: Settings,
    grid: Option<GridWriter>,
    iq: Option<RecordingWriter>,
    trace: Option<PathBuf>,
    files: Vec<String>,
}

impl Job {
    fn prepare(
        args: &Args,
        scenario: &Scenario,
        index: usize,
        carriers: &Range<usize>,
        target: &Target,
        outputs: &mut Outputs,
    ) -> anyhow::Result<Self> {
        let carrier @ Carrier { cell, ports, .. } = &scenario.carriers()[index];
        let settings =
            args.levels.settings(scenario, index, args.grid.is_some() || args.iq.is_none(), args.iq.is_some())?;
        target.check(carrier, settings)?;

        let earlier_files = outputs.names().len();
        let name =
            |path: &Path, is_stem| if index == carriers.start { Ok(path.to_owned()) } else { secondary(path, is_stem) };
        let (mut grid, mut iq, mut trace) = (None, None, None);
        if let Some(path) = &args.grid {
            let file = outputs.create(&name(path, false)?)?.only_result(args.iq.is_none() && args.trace.is_none());
            let [ports, symbols, subcarriers] = [*ports, cell.symbols(), cell.subcarriers()].map(|size| size as u64);
            grid = Some(GridWriter::new(file, [scenario.subframe_count(), ports, symbols, subcarriers]));
        }
        if let (Some(path), Some(gain)) = (&args.iq, settings.waveform_gain) {
            let description = metadata::describe(args, scenario, index, gain);
            iq = Some(RecordingWriter::create(outputs, &name(path, true)?, &description)?);
        }
        if let Some(path) = &args.trace {
            trace = Some(outputs.reserve(&name(path, false)?)?);
        }
        let is_rounded = args.backend != Backend::Model || args.iq_format == Datatype::Ci16Le;
        if let Some(gain) = args.levels.iq_gain.filter(|&gain| is_rounded && gain < 1.0) {
            warning!("at --iq-gain {gain} a subcarrier is less than one step of the 16-bit samples");
        }
        Ok(Self { index, settings, grid, iq, trace, files: outputs.names()[earlier_files..].to_vec() })
    }

    fn run(mut self, scenario: &Scenario, target: &Target, outputs: &mut Outputs) -> anyhow::Result<CarrierReport> {
        let carrier @ Carrier { cell, ports, .. } = &scenario.carriers()[self.index];
        let mut renderer = Renderer::new(target.device(self.trace.as_deref())?, carrier, self.settings)?;
        let (mut transmissions, mut saturation) = (0, Saturation::default());
        let progress = console::progress(scenario.subframe_count(), "subframes");
        for (number, subframe) in (0..).zip(progress.wrap_iter(input::subframes(scenario, self.index))) {
            let subframe = subframe?;
            let signal = renderer.render(&subframe)?;
            if let Some(grid) = &mut self.grid {
                grid.write(signal.grid.as_slice())?;
            }
            if let Some(recording) = &mut self.iq {
                signal.iq.iter().enumerate().try_for_each(|(port, samples)| recording.write(port, samples))?;
                metadata::annotate(recording, cell, number, &subframe)?;
            }
            transmissions += subframe.transmissions.len() as u64;
            saturation.add(subframe.tti, signal.status);
        }
        self.grid.map_or(Ok(()), |grid| grid.finish(outputs))?;
        self.iq.map_or(Ok(()), |recording| recording.finish(outputs))?;
        Ok(CarrierReport {
            carrier: CarrierName::of(self.index),
            n_rb: cell.n_rb,
            ports: *ports,
            sample_rate: cell.sample_rate(),
            transmissions,
            iq_gain: self.settings.waveform_gain,
            saturation,
            files: self.files,
        })
    }
}

/// The second carrier's counterpart of `path`: `grid-secondary.npy`, `STEM-secondary`.
fn secondary(path: &Path, is_stem: bool) -> anyhow::Result<PathBuf> {
    if path == Path::new("/dev/null") {
        return Ok(path.to_owned());
    }
    if output::is_stream(path) {
        refuse!("{} can take only one of the two carriers: choose it with --carrier", path.display());
    }
    let extension = path.extension().filter(|_| !is_stem);
    let stem = if is_stem { sigmf::stem(path) } else { path.with_extension("") };
    Ok(sigmf::appended(&stem, "-secondary").with_added_extension(extension.unwrap_or_default()))
}

fn print(report: &Report) {
    for carrier in &report.carriers {
        let name = if report.carriers.len() > 1 { format!("{}: ", carrier.carrier.as_str()) } else { String::new() };
        outln!(
            "{name}{} in {} from tti {}, on {} PRB and {}, from {}",
            count(carrier.transmissions, "transmission"),
            count(report.subframes, "subframe"),
            report.first_tti,
            carrier.n_rb,
            count(carrier.ports, "port"),
            report.backend.description(),
        );
        if let Some(gain) = carrier.iq_gain {
            outln!("waveform at {} MHz, --iq-gain {gain}", carrier.sample_rate as f64 / 1e6);
        }
        carrier.files.iter().for_each(|file| outln!("wrote {file}"));
    }
    if !report.non_standard.is_empty() {
        outln!("non-standard: {}", report.non_standard.join(", "));
    }
    if report.carriers.iter().all(|carrier| carrier.files.is_empty()) {
        outln!("nothing was written: --grid FILE.npy and --iq STEM keep the signal");
    }
}
