//! What a cosimulation found. It serialises as the object of `uplift cosim --json`.

use serde::{Serialize, Serializer};

use super::comparison::{Comparison, Worst};
use crate::Saturation;
use crate::pipeline::CARRIER_NAMES;

/// The result of a cosimulation. Errors are in dB, as error power over signal power, and each figure is the worst of
/// all carriers.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// Whether the core kept every limit on every carrier.
    pub passed: bool,
    /// The length of the run.
    pub subframes: u64,
    /// The error of the grid.
    pub grid_error_db: f64,
    /// The error of the waveform, if that was compared.
    pub waveform_error_db: Option<f64>,
    /// The error of the shaped waveform, if that was compared.
    pub shaped_error_db: Option<f64>,
    /// See [`TimingReport::cycles_per_subframe`].
    pub cycles_per_subframe: Option<u64>,
    /// See [`TimingReport::latency_cycles`].
    pub latency_cycles: Option<u64>,
    /// Each carrier of the scenario.
    pub carriers: Vec<CarrierReport>,
}

/// The result on one carrier.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CarrierReport {
    /// Which carrier it is: 0 for the primary one.
    #[serde(serialize_with = "carrier_name")]
    pub carrier: usize,
    /// Each kind of channel that was sent.
    pub channels: Vec<ChannelReport>,
    /// The error of the grid.
    pub grid_error_db: f64,
    /// The error of the waveform, if that was compared.
    pub waveform_error_db: Option<f64>,
    /// The error of the shaped waveform, if that was compared.
    pub shaped_error_db: Option<f64>,
    /// The largest error in the grid.
    pub worst_element: Option<Worst>,
    /// The largest error in the waveform.
    pub worst_sample: Option<Worst>,
    /// What the core clipped.
    pub saturation: Saturation,
    /// The slowest subframe, if the device can count cycles.
    pub timing: Option<TimingReport>,
    /// A sentence for each limit that was broken.
    pub mismatches: Vec<String>,
}

/// The result on the resource elements of one kind of channel.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ChannelReport {
    /// Its name, such as "PUCCH format 1a".
    pub channel: String,
    /// How often it was sent.
    pub transmissions: u64,
    /// The error of the grid.
    pub grid_error_db: f64,
    /// The error of the demodulated waveform, if that was compared.
    pub waveform_error_db: Option<f64>,
    /// Whether its grid keeps the limit, or is off by no more than rounding.
    pub passed: bool,
}

/// How fast the core works through one subframe, with its input always ready and its output never stalled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct TimingReport {
    /// The subframe.
    pub tti: u64,
    /// Clock cycles from one such subframe to the next in the steady state.
    pub cycles_per_subframe: u64,
    /// Clock cycles from the first symbol's last command word to its first beat, in a core that was idle.
    pub latency_cycles: u64,
}

fn carrier_name<S: Serializer>(&index: &usize, serializer: S) -> Result<S::Ok, S::Error> {
    CARRIER_NAMES.get(index).serialize(serializer)
}

impl Report {
    pub(super) fn new(subframes: u64, carriers: Vec<CarrierReport>) -> Self {
        let timings = carriers.iter().filter_map(|carrier| carrier.timing);
        Self {
            passed: carriers.iter().all(|carrier| carrier.mismatches.is_empty()),
            subframes,
            grid_error_db: carriers.iter().map(|carrier| carrier.grid_error_db).fold(f64::MIN, f64::max),
            waveform_error_db: carriers.iter().filter_map(|carrier| carrier.waveform_error_db).reduce(f64::max),
            shaped_error_db: carriers.iter().filter_map(|carrier| carrier.shaped_error_db).reduce(f64::max),
            cycles_per_subframe: timings.clone().map(|timing| timing.cycles_per_subframe).max(),
            latency_cycles: timings.map(|timing| timing.latency_cycles).max(),
            carriers,
        }
    }
}

impl CarrierReport {
    pub(super) fn new(
        carrier: usize,
        comparison: &Comparison,
        has_waveform: bool,
        saturation: Saturation,
        timing: Option<TimingReport>,
    ) -> Self {
        let channels = comparison.channels.iter().map(|(name, errors)| ChannelReport {
            channel: name.clone(),
            transmissions: errors.transmissions,
            grid_error_db: errors.grid.db(),
            waveform_error_db: has_waveform.then(|| errors.waveform.db()),
            passed: errors.passes(),
        });
        Self {
            carrier,
            channels: channels.collect(),
            grid_error_db: comparison.grid.total.db(),
            waveform_error_db: has_waveform.then(|| comparison.waveform.total.db()),
            shaped_error_db: None,
            worst_element: comparison.grid.worst(),
            worst_sample: comparison.waveform.worst(),
            saturation,
            timing,
            mismatches: comparison.mismatches(),
        }
    }
}
