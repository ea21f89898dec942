//! One scale for a whole run.

use uplift_command::format::{MAX_GAIN, SAMPLE_BITS};
use uplift_lte::{Cell, Subframe};

use crate::Error;
use crate::headroom::{FILL, Load};

const SAMPLE_LIMIT: f64 = FILL * (1 << (SAMPLE_BITS - 1)) as f64;

/// A first pass over a run, which finds the [`Settings`](crate::Settings) that suit all of it. It codes nothing.
#[derive(Clone, Debug)]
pub struct Survey {
    cell: Cell,
    ports: usize,
    /// The least that any subframe allows. `None` while all were silent.
    safe_scale: Option<f64>,
    waveform_peak: f64,
}

impl Survey {
    /// A survey of no subframes yet.
    pub fn new(cell: &Cell) -> Self {
        Self { cell: *cell, ports: 1, safe_scale: None, waveform_peak: 0.0 }
    }

    /// Takes in a subframe, unless it is invalid.
    pub fn add(&mut self, subframe: &Subframe) -> Result<(), Error> {
        subframe.validate(&self.cell)?;
        self.ports = self.ports.max(subframe.ports());
        if !subframe.transmissions.is_empty() {
            let load = Load::of(&self.cell, subframe);
            self.safe_scale = Some(load.safe_scale.min(self.safe_scale.unwrap_or(f64::INFINITY)));
            self.waveform_peak = self.waveform_peak.max(load.waveform_peak);
        }
        Ok(())
    }

    /// The antenna ports of the widest transmission, and at least one.
    pub fn ports(&self) -> usize {
        self.ports
    }

    /// The largest power of two by which the grid of every subframe can be scaled without clipping.
    pub fn grid_scale(&self) -> f64 {
        self.safe_scale.map_or(1.0, |scale| scale.log2().floor().exp2())
    }

    /// The largest waveform gain at which no subframe clips. The core reaches it exactly from [`Survey::grid_scale`].
    pub fn waveform_gain(&self) -> f64 {
        let scale = self.grid_scale();
        (SAMPLE_LIMIT / (self.waveform_peak * scale)).floor().min(MAX_GAIN.into()) * scale
    }
}
