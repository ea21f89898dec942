//! From subframes to a signal, through the golden model or through a core behind the driver.

use num_complex::Complex64;
use uplift_command::Status;
use uplift_driver::{Device, Driver, Settings, Timing};
use uplift_lte::{Cell, Grid, Subframe};
use uplift_model::{Model, ScFdma};
use uplift_scenario::Carrier;

use crate::backend::blame;
use crate::sigmf::FULL_SCALE;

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
