//! Counts what goes through a pipeline.

use num_complex::Complex32;
use uplift_command::Status;
use uplift_lte::Subframe;

use crate::{Error, Signal, Sink, Summary};

/// The sink that makes the [`Summary`].
#[derive(Default)]
pub(crate) struct Tally {
    summary: Summary,
    /// Whether the samples change after the transmitter, and so may pass full scale where its own did not.
    watches_samples: bool,
    /// The latest subframe, and whether its waveform has been counted as saturated.
    latest: Option<(u64, bool)>,
}

impl Tally {
    pub fn new(watches_samples: bool) -> Self {
        Self { watches_samples, ..Self::default() }
    }

    pub fn summary(&self) -> Summary {
        self.summary
    }
}

impl Sink for Tally {
    fn subframe(&mut self, subframe: &Subframe, signal: &Signal) -> Result<(), Error> {
        self.summary.subframes += 1;
        self.summary.transmissions +=
            subframe.transmissions.iter().filter(|sent| !sent.is_continuation()).count() as u64;
        self.summary.saturation.add(subframe.tti, signal.status);
        self.latest = Some((subframe.tti, signal.status.waveform_saturated));
        Ok(())
    }

    fn samples(&mut self, ports: &[Vec<Complex32>]) -> Result<(), Error> {
        // It looks at every sample, without a branch, so that the compiler can vectorise it.
        let passes = |found, sample: &Complex32| found | (sample.re.abs() > 1.0) | (sample.im.abs() > 1.0);
        if let Some((tti, false)) = self.latest
            && self.watches_samples
            && ports.iter().any(|port| port.iter().fold(false, passes))
        {
            let mut status = Status::default();
            status.waveform_saturated = true;
            self.summary.saturation.add(tti, status);
            self.latest = Some((tti, true));
        }
        Ok(())
    }
}
