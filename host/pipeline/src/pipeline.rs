//! A whole run of one carrier: subframes, through a transmitter and stages, into sinks.

use std::path::PathBuf;

use uplift_driver::Settings;
use uplift_lte::{Cell, Invalid, Subframe};
use uplift_scenario::{Carrier, Scenario};

use crate::backend::Transmitter;
use crate::stage::{self, Step};
use crate::{Backend, Error, FULL_SCALE, Format, Saturation, Sink, Stage, ordered};

/// The way from the subframes of one carrier to its samples.
///
/// Subframes are rendered on several threads, and reach the stages and the sinks in order. The result does not depend on
/// the number of threads, and the memory does not depend on the length of the run.
pub struct Pipeline {
    transmitter: Transmitter,
    threads: Option<usize>,
    steps: Vec<Step>,
    format: Format,
}

/// What went through a [`Pipeline`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The subframes, silent ones too.
    pub subframes: u64,
    /// The transmissions in them.
    pub transmissions: u64,
    /// What the transmitter clipped.
    pub saturation: Saturation,
}

impl Pipeline {
    /// A pipeline without stages, whose signals have `ports` antenna ports. It refuses at once what a simulated core
    /// cannot send. That core is compiled, or a board is opened, only when the pipeline runs.
    pub fn new(backend: Backend, cell: &Cell, ports: usize, settings: Settings) -> Result<Self, Error> {
        let transmitter = Transmitter::new(backend, cell, ports, settings)?;
        let scale = settings.waveform_gain.unwrap_or_default() / FULL_SCALE;
        let format = Format { cell: *cell, ports, sample_rate: cell.sample_rate(), scale };
        Ok(Self { transmitter, threads: None, steps: Vec::new(), format })
    }

    /// Renders on this many threads, or with `None` on as many as help. A board or a traced core has only one.
    pub fn set_threads(&mut self, threads: Option<usize>) -> Result<(), Error> {
        self.transmitter.threads(threads)?;
        self.threads = threads;
        Ok(())
    }

    /// Has the simulated core write every signal to the VCD file `path`.
    pub fn set_trace(&mut self, path: impl Into<PathBuf>) -> Result<(), Error> {
        if !matches!(self.backend(), Backend::Rtl(_)) {
            return Err(Invalid::illegal("backend", self.backend().name(), "rtl, since it is to be traced").into());
        }
        self.transmitter.trace = Some(path.into());
        Ok(())
    }

    /// Adds a stage after those that it has.
    pub fn add_stage(&mut self, stage: impl Stage + 'static) {
        self.format = stage.format(self.format);
        self.steps.push(Step::new(Box::new(stage), self.format));
    }

    /// What comes out of the last stage so far.
    pub fn format(&self) -> Format {
        self.format
    }

    /// What makes the signal.
    pub fn backend(&self) -> &Backend {
        &self.transmitter.backend
    }

    /// Sends every subframe to every sink, and then the tails of the stages. The first error ends the run, and the sinks
    /// have then seen all that came before it.
    pub fn run(
        mut self,
        subframes: impl IntoIterator<Item = Result<Subframe, Error>, IntoIter: Send>,
        sinks: &mut [&mut dyn Sink],
    ) -> Result<Summary, Error> {
        let (transmitter, steps, mut summary) = (&self.transmitter, &mut self.steps, Summary::default());
        let threads = transmitter.threads(self.threads)?;
        ordered::run(
            threads,
            subframes.into_iter(),
            || transmitter.renderer(),
            |subframe, signal| {
                summary.subframes += 1;
                summary.transmissions += subframe.transmissions.len() as u64;
                summary.saturation.add(subframe.tti, signal.status);
                sinks.iter_mut().try_for_each(|sink| sink.subframe(subframe, signal))?;
                stage::pass(&signal.iq, steps, sinks)
            },
        )?;
        stage::flush(steps, sinks)?;
        Ok(summary)
    }
}

/// The subframes of one of the [carriers](Scenario::carriers) of `scenario`, as [`Pipeline::run`] takes them.
pub fn subframes(scenario: &Scenario, carrier: usize) -> impl Iterator<Item = Result<Subframe, Error>> + Send {
    scenario.subframes().map(move |planned| {
        carrier_of(scenario, carrier)?;
        Ok(planned?.carrier(carrier).clone())
    })
}

pub(crate) fn carrier_of(scenario: &Scenario, index: usize) -> Result<Carrier, Invalid> {
    Invalid::check_range("carrier", index, 0..=scenario.carriers().len() - 1)?;
    Ok(scenario.carriers()[index])
}

/// The carriers of a scenario, as files and reports name them.
pub(crate) const CARRIER_NAMES: [&str; 2] = ["primary", "secondary"];
