//! The levels at which a run is sent, and what they clipped.

use uplift_command::Status;
use uplift_command::format::MAX_GAIN;
use uplift_driver::{Settings, Survey};
use uplift_scenario::Scenario;

use crate::exit::refuse;
use crate::{console, input};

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
        self.settings_with(grid, waveform, || Ok(survey(scenario, carrier)?.waveform_gain()))
    }

    /// The same, for a caller who may already know the highest gain that cannot clip.
    pub fn settings_with(
        self,
        grid: bool,
        waveform: bool,
        safe_gain: impl FnOnce() -> anyhow::Result<f64>,
    ) -> anyhow::Result<Settings> {
        if let Some((gain, scale)) = self.iq_gain.zip(self.grid_scale)
            && !(1.0..=MAX_GAIN.into()).contains(&(gain / scale).round())
        {
            let most = scale * f64::from(MAX_GAIN);
            refuse!("--iq-gain {gain} is not allowed: expected {scale} to {most}, since the grid's scale is {scale}");
        }
        let gain = match self.iq_gain {
            _ if !waveform => None,
            Some(gain) => Some(gain),
            None => Some(safe_gain()?),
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
