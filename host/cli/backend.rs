//! What turns subframes into a signal: the golden model, or a core behind the driver.

use std::path::{Path, PathBuf};

use num_complex::Complex64;
use uplift_command::format::MAX_GAIN;
use uplift_command::{Build, Status};
use uplift_driver::{Device, Driver, Settings, Survey, Timing, Translator};
use uplift_lte::{Cell, Grid, Subframe};
use uplift_model::{Model, ScFdma};
use uplift_scenario::{Carrier, Scenario};

use crate::build_options::BuildOptions;
use crate::exit::{bad_input, refuse};
use crate::sigmf::FULL_SCALE;
use crate::{console, input};

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Backend {
    /// The floating-point golden model, which needs no outside tool
    Model,
    /// The emitted Verilog under Verilator
    Rtl,
    /// A board on the serial port of --device
    Serial,
}

impl Backend {
    pub fn description(self) -> &'static str {
        ["the golden model", "the core under Verilator", "the core behind a serial port"][self as usize]
    }
}

/// A backend together with the options that belong to it.
pub enum Target {
    Model,
    Rtl(Build),
    Serial(PathBuf),
}

impl Target {
    /// Refuses an option that `backend` would ignore.
    pub fn new(backend: Backend, device: Option<&Path>, options: BuildOptions) -> anyhow::Result<Self> {
        if backend != Backend::Rtl && options != BuildOptions::default() {
            refuse!("--ports, --max-prb and --no-waveform choose the simulated core: they need --backend rtl");
        }
        match (backend, device) {
            (Backend::Model, None) => Ok(Self::Model),
            (Backend::Rtl, None) => Ok(Self::Rtl(options.build()?)),
            (Backend::Serial, Some(path)) => Ok(Self::Serial(path.to_owned())),
            (Backend::Serial, None) => refuse!("--backend serial needs --device PATH, such as /dev/ttyUSB0"),
            (_, Some(_)) => refuse!("--device names a board's serial port: it needs --backend serial"),
        }
    }

    /// Refuses what the simulated core cannot do, before the time that building it takes.
    pub fn check(&self, carrier: &Carrier, settings: Settings) -> anyhow::Result<()> {
        if let Self::Rtl(build) = self {
            translator(carrier, *build, settings)?;
        }
        Ok(())
    }

    /// The core, or `None` for the model. The simulated one writes a VCD file to `trace`.
    pub fn device(&self, trace: Option<&Path>) -> anyhow::Result<Option<Box<dyn Device>>> {
        Ok(Some(match self {
            Self::Model => return Ok(None),
            Self::Serial(path) => Box::new(uplift_serial::Serial::open(path)?),
            Self::Rtl(build) => {
                let _spinner = console::spinner("compiling the core with Verilator, on first use only");
                Box::new(match trace {
                    Some(path) => uplift_rtl::Rtl::traced(*build, path)?,
                    None => uplift_rtl::Rtl::new(*build)?,
                })
            }
        }))
    }
}

/// The maker of command words for a carrier. A carrier that `build` cannot send is bad input.
pub fn translator(carrier: &Carrier, build: Build, settings: Settings) -> anyhow::Result<Translator> {
    let translator = Translator::new(&carrier.cell, build, settings).map_err(blame)?;
    translator.check_ports(carrier.ports).map_err(blame)?;
    Ok(translator)
}

/// Tells a request that the core cannot meet from a failure of the core.
fn blame(error: uplift_driver::Error) -> anyhow::Error {
    if error.is_refusal() { bad_input(error) } else { error.into() }
}

#[derive(Clone, Copy, Default, clap::Args)]
pub struct Levels {
    /// The amplitude, in 16-bit sample steps, of a subcarrier that holds 1 [default: the highest that cannot clip]
    #[arg(long, value_name = "STEPS", value_parser = parse_factor, allow_negative_numbers = true)]
    pub iq_gain: Option<f64>,
    /// The value in the core's grid, which spans ±8, of a subcarrier that holds 1 [default: the highest that cannot clip]
    #[arg(long, value_name = "FACTOR", value_parser = parse_factor, allow_negative_numbers = true)]
    pub grid_scale: Option<f64>,
}

fn parse_factor(text: &str) -> Result<f64, String> {
    let factor = text.parse().ok().filter(|factor| (0.001..=1e7).contains(factor));
    factor.ok_or_else(|| "expected a factor, not decibels, from 0.001 to 10000000".to_owned())
}

impl Levels {
    /// The settings for one carrier of a run. Without `--iq-gain`, a waveform takes a first pass over the run.
    pub fn settings(self, scenario: &Scenario, carrier: usize, grid: bool, waveform: bool) -> anyhow::Result<Settings> {
        let gain = match self.iq_gain {
            _ if !waveform => None,
            Some(gain) => Some(gain),
            None => Some(survey(scenario, carrier)?.waveform_gain()),
        };
        // The core multiplies its grid by a whole number.
        let reachable = |gain: f64| match (self.grid_scale, self.iq_gain) {
            (Some(scale), None) => (gain / scale).floor().clamp(1.0, MAX_GAIN.into()) * scale,
            (Some(scale), Some(_)) if gain >= scale => (gain / scale).round() * scale,
            _ => gain,
        };
        let mut settings = Settings::default();
        (settings.grid, settings.grid_scale, settings.waveform_gain) = (grid, self.grid_scale, gain.map(reachable));
        Ok(settings)
    }
}

pub fn survey(scenario: &Scenario, carrier: usize) -> anyhow::Result<Survey> {
    let mut survey = Survey::new(&scenario.carriers()[carrier].cell);
    for subframe in console::progress(scenario.subframe_count(), "subframes surveyed")
        .wrap_iter(input::subframes(scenario, carrier))
    {
        survey.add(&subframe?)?;
    }
    Ok(survey)
}

/// One subframe of one carrier.
#[derive(Clone)]
pub struct Signal {
    /// At the scale of TS 36.211. A core leaves it without ports unless it was asked for.
    pub grid: Grid,
    /// The samples of each port at full scale 1.0. No ports unless the waveform was asked for.
    pub iq: Vec<Vec<Complex64>>,
    /// One step of a core's grid at the scale of TS 36.211; 0 for the model.
    pub grid_step: f64,
    /// The model clips nothing, and only reports samples beyond full scale.
    pub status: Status,
}

pub enum Renderer {
    Model { cell: Cell, ports: usize, model: Box<Model>, modulator: Box<ScFdma>, gain: Option<f64> },
    Core(Box<Driver<Box<dyn Device>>>),
}

impl Renderer {
    /// Renders with `device`, or without one with the model.
    pub fn new(device: Option<Box<dyn Device>>, carrier: &Carrier, settings: Settings) -> anyhow::Result<Self> {
        let Carrier { cell, ports, .. } = *carrier;
        let gain = settings.waveform_gain;
        Ok(match device {
            Some(device) => Self::Core(Box::new(Driver::new(device, &cell, ports, settings).map_err(blame)?)),
            None => Self::Model { cell, ports, model: Box::default(), modulator: Box::new(ScFdma::new(&cell)?), gain },
        })
    }

    pub fn render(&mut self, subframe: &Subframe) -> anyhow::Result<Signal> {
        match self {
            Self::Model { cell, ports, model, modulator, gain } => {
                let grid = model.render(cell, subframe, *ports)?;
                let iq = gain.map_or(Ok(Vec::new()), |gain| modulate(modulator, &grid, gain / FULL_SCALE))?;
                let mut status = Status::default();
                status.waveform_saturated = iq.iter().flatten().any(|s| s.re.abs() >= 1.0 || s.im.abs() >= 1.0);
                Ok(Signal { grid, iq, grid_step: 0.0, status })
            }
            Self::Core(driver) => {
                let output = driver.run(subframe).map_err(|error| anyhow::anyhow!("tti {}: {error}", subframe.tti))?;
                let unit = |s: &num_complex::Complex<i16>| Complex64::new(s.re.into(), s.im.into()) / FULL_SCALE;
                let iq = output.iq.iter().map(|port| port.iter().map(unit).collect()).collect();
                let grid_step = (output.scale.grid * f64::from(uplift_command::format::GRID_ONE)).recip();
                Ok(Signal { grid: output.grid.clone(), iq, grid_step, status: output.status })
            }
        }
    }

    /// How fast a core that can count cycles works through `subframe`.
    pub fn timing(&mut self, subframe: &Subframe) -> anyhow::Result<Option<Timing>> {
        match self {
            Self::Model { .. } => Ok(None),
            Self::Core(driver) => Ok(driver.timing(subframe)?),
        }
    }
}

fn modulate(modulator: &mut ScFdma, grid: &Grid, scale: f64) -> anyhow::Result<Vec<Vec<Complex64>>> {
    let of_port = |port| {
        let mut samples = Vec::new();
        modulator.modulate(grid, port, &mut samples)?;
        samples.iter_mut().for_each(|sample| *sample *= scale);
        Ok(samples)
    };
    (0..grid.ports()).map(of_port).collect()
}

/// The subframes in which something was clipped.
#[derive(Clone, Copy, Debug, Default, serde::Serialize)]
pub struct Saturation {
    pub grid_subframes: u64,
    pub waveform_subframes: u64,
    pub first_tti: Option<u64>,
}

impl Saturation {
    pub fn add(&mut self, tti: u64, status: Status) {
        self.grid_subframes += u64::from(status.grid_saturated);
        self.waveform_subframes += u64::from(status.waveform_saturated);
        self.first_tti = self.first_tti.or((status.grid_saturated || status.waveform_saturated).then_some(tti));
    }

    pub fn warn(&self) {
        let Some(tti) = self.first_tti else { return };
        let (grid, waveform) = (console::count(self.grid_subframes, "subframe"), self.waveform_subframes);
        let remedy = if self.grid_subframes > 0 { "--grid-scale" } else { "--iq-gain" };
        console::warning!(
            "the grid saturated in {grid} and the waveform in {waveform}, first in tti {tti}; lower {remedy}"
        );
    }
}
