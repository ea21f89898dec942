//! From the samples of TS 36.211 to a signal for a radio.
//!
//! ```text
//! subframes ─► timeline ─► bursts ──────────────► joiner ───────────────► resampler
//!              in order    on any thread: parts   in order: overlap-add,  a stage like
//!                          faded and advanced     filter, twice the rate  any other
//! ```

mod bursts;
mod join;
mod stages;
mod timeline;

use uplift_lte::{Cell, Shaping, Transmission};
use uplift_radio::Resampler;
use uplift_scenario::Scenario;

pub(crate) use self::bursts::Bursts;
pub(crate) use self::join::Joiner;
pub(crate) use self::stages::{Excerpt, RateChange};
pub(crate) use self::timeline::{Role, Timeline};
use crate::Error;

/// What a [`Pipeline`](crate::Pipeline) does to the waveform before its stages see it. The default does nothing.
///
/// Whatever is chosen, sample 0 is the start of the first subframe, and the output lasts as long as the run.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Chain {
    /// Whether symbols fade into each other, and the signal is filtered and interpolated to twice the standard rate.
    pub shape: bool,
    /// The sample rate of the output, in Hz. `None` leaves it as it is.
    pub rate: Option<f64>,
    /// Whether a transmission may have a [timing advance](Transmission::timing_advance). The last 0.67 ms of samples
    /// then wait for the next subframe, which may start that early.
    pub timing_advance: bool,
}

impl Chain {
    /// The least that `scenario` needs.
    pub fn of(scenario: &Scenario) -> Self {
        Self { timing_advance: scenario.has_timing_advance(), ..Self::default() }
    }

    /// Refuses a rate that cannot hold the band of `cell`.
    pub fn validate(&self, cell: &Cell) -> Result<(), Error> {
        Ok(self.rate.map_or(Ok(()), |rate| Resampler::check_rate(rate, band_hz(cell)))?)
    }

    /// Whether the samples of a subframe reach into those of its neighbours.
    pub(crate) fn overlaps(&self) -> bool {
        self.shape || self.timing_advance
    }

    /// The samples by which a fade reaches beyond a subframe.
    fn overhang(&self, cell: &Cell) -> usize {
        if self.shape { Shaping::of(cell).fade / 2 } else { 0 }
    }

    /// The samples by which a subframe may be early.
    fn most_advance(&self, cell: &Cell) -> usize {
        if self.timing_advance { cell.advance_samples(Transmission::MAX_TIMING_ADVANCE) } else { 0 }
    }

    /// The samples that leave the joiner for each one at the standard rate.
    pub(crate) fn oversampling(&self) -> usize {
        if self.shape { 2 } else { 1 }
    }
}

/// The width of all subcarriers together.
fn band_hz(cell: &Cell) -> f64 {
    15e3 * cell.subcarriers() as f64
}
