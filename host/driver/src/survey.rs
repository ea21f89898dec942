//! One scale for a whole run.

use uplift_command::format::MAX_GAIN;
use uplift_lte::{Cell, Subframe};

use crate::Error;
use crate::headroom::{Energy, Load, SAMPLE_LIMIT};
use crate::peaks::Peaks;

/// A first pass over a run, which finds the [`Settings`](crate::Settings) that suit all of it. It codes nothing.
#[derive(Clone, Debug)]
pub struct Survey {
    cell: Cell,
    ports: usize,
    /// The least that any subframe allows. `None` while all were silent.
    safe_scale: Option<f64>,
    /// The same, with a closer look at the crowded subframes.
    ceiling: f64,
    /// The sum over all subframes.
    energy: Energy,
    waveform_peak: f64,
    /// `None` if only the waveform's gain is of interest.
    peaks: Option<Peaks>,
}

impl Survey {
    /// A survey of no subframes yet.
    pub fn new(cell: &Cell) -> Self {
        Self { peaks: Some(Peaks::default()), ..Self::of_waveform(cell) }
    }

    /// A quicker survey with the same [`waveform_gain`](Self::waveform_gain). Its grid scale may be too low for a crowd.
    #[doc(hidden)]
    pub fn of_waveform(cell: &Cell) -> Self {
        let (ceiling, energy) = (f64::INFINITY, Energy::default());
        Self { cell: *cell, ports: 1, safe_scale: None, ceiling, energy, waveform_peak: 0.0, peaks: None }
    }

    /// Takes in a subframe, unless it is invalid.
    pub fn add(&mut self, subframe: &Subframe) -> Result<(), Error> {
        subframe.validate(&self.cell)?;
        self.ports = self.ports.max(subframe.ports());
        if !subframe.transmissions.is_empty() {
            let load = Load::of(&self.cell, subframe);
            self.safe_scale = Some(load.safe_scale.min(self.safe_scale.unwrap_or(f64::INFINITY)));
            // Twice, since the run may want more than this subframe does.
            let is_crowded = 2.0 * load.energy.wanted_scale() > load.safe_scale;
            let peaks = self.peaks.as_mut().filter(|_| is_crowded);
            let ceiling = peaks.map_or(load.safe_scale, |peaks| load.ceiling(&self.cell, subframe, peaks));
            self.ceiling = self.ceiling.min(ceiling);
            self.energy.sent += load.energy.sent;
            self.energy.wanted += load.energy.wanted;
            self.waveform_peak = self.waveform_peak.max(load.waveform_peak);
        }
        Ok(())
    }

    /// The antenna ports of the widest transmission, and at least one.
    pub fn ports(&self) -> usize {
        self.ports
    }

    /// A factor by which the grid of every subframe can be scaled without clipping. It is a power of two, unless the
    /// run is so crowded that this would leave it too close to the core's rounding noise.
    pub fn grid_scale(&self) -> f64 {
        let (round, wanted) = (self.power_of_two(), self.energy.wanted_scale().min(self.ceiling));
        if wanted <= round {
            return round;
        }
        // The core's gain is a whole number.
        let gain = self.waveform_gain();
        round.max(gain / (gain / wanted).ceil())
    }

    /// The largest waveform gain at which no subframe clips. The core reaches it exactly from [`Survey::grid_scale`].
    pub fn waveform_gain(&self) -> f64 {
        let scale = self.power_of_two();
        (SAMPLE_LIMIT / (self.waveform_peak * scale)).floor().min(MAX_GAIN.into()) * scale
    }

    fn power_of_two(&self) -> f64 {
        self.safe_scale.map_or(1.0, |scale| scale.log2().floor().exp2())
    }
}
