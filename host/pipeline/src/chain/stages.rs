//! The parts of a chain that are stages like any other.

use std::ops::Range;

use num_complex::Complex32;
use uplift_radio::{Filter, Resampler};

use super::band_hz;
use crate::{Error, Format, Stage};

/// Converts every port to another sample rate.
pub(crate) struct RateChange {
    rate: f64,
    ports: Vec<Resampler>,
}

impl RateChange {
    pub fn new(input: Format, rate: f64) -> Result<Self, Error> {
        let resampler = Resampler::new(input.sample_rate, rate, band_hz(&input.cell))?;
        Ok(Self { rate, ports: vec![resampler; input.ports] })
    }
}

impl Stage for RateChange {
    fn format(&self, mut format: Format) -> Format {
        format.sample_rate = self.rate;
        format
    }

    fn process(&mut self, input: &[Vec<Complex32>], output: &mut [Vec<Complex32>]) -> Result<(), Error> {
        self.ports.iter_mut().zip(input).zip(output).for_each(|((port, input), output)| port.process(input, output));
        Ok(())
    }

    fn flush(&mut self, output: &mut [Vec<Complex32>]) -> Result<(), Error> {
        self.ports.iter_mut().zip(output).for_each(|(port, output)| port.finish(output));
        Ok(())
    }
}

/// Passes only a range of the samples, counted from the next one that it gets.
pub(crate) struct Excerpt(pub Range<u64>);

impl Stage for Excerpt {
    fn process(&mut self, input: &[Vec<Complex32>], output: &mut [Vec<Complex32>]) -> Result<(), Error> {
        let (Range { start, end }, count) = (self.0.clone(), input.first().map_or(0, Vec::len) as u64);
        let kept = start.min(count) as usize..end.min(count) as usize;
        output.iter_mut().zip(input).for_each(|(output, input)| output.extend_from_slice(&input[kept.clone()]));
        self.0 = start.saturating_sub(count)..end.saturating_sub(count);
        Ok(())
    }
}
