//! The choice of what makes the signal: the golden model, the simulated core or a board.

use std::path::{Path, PathBuf};

use uplift_command::Build;
use uplift_driver::{Device, Settings, Translator};
use uplift_scenario::Carrier;

use crate::build_options::BuildOptions;
use crate::console;
use crate::exit::{bad_input, refuse};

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
pub fn blame(error: uplift_driver::Error) -> anyhow::Error {
    if error.is_refusal() { bad_input(error) } else { error.into() }
}
