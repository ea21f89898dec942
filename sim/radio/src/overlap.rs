//! Overlap-add of bursts.

use num_complex::Complex32;

/// Joins one burst for each subframe into a stream.
///
/// A burst reaches beyond its subframe when it is windowed, sent early or delayed by a channel. Each starts `lead`
/// samples before its subframe and may have any length. What falls before the first subframe or after the last is
/// dropped.
#[derive(Clone, Debug)]
pub struct Overlap {
    period: usize,
    lead: usize,
    /// The samples before the first subframe that are still to be dropped.
    early: usize,
    /// The sum so far, from where the next burst starts.
    sum: Vec<Complex32>,
}

impl Overlap {
    /// For subframes of `period` samples.
    pub fn new(period: usize, lead: usize) -> Self {
        Self { period, lead, early: lead, sum: Vec::new() }
    }

    /// Adds the next subframe's burst, and appends to `output` the samples that no later burst can reach.
    pub fn add(&mut self, burst: &[Complex32], output: &mut Vec<Complex32>) {
        let shared = burst.len().min(self.sum.len());
        self.sum.iter_mut().zip(burst).for_each(|(sum, sample)| *sum += sample);
        self.sum.extend_from_slice(&burst[shared..]);
        self.release(self.period, output);
    }

    /// Appends the rest of the last subframe.
    pub fn finish(&mut self, output: &mut Vec<Complex32>) {
        self.release(self.lead, output);
    }

    fn release(&mut self, count: usize, output: &mut Vec<Complex32>) {
        self.sum.resize(self.sum.len().max(count), Complex32::ZERO);
        let dropped = self.early.min(count);
        self.early -= dropped;
        output.extend_from_slice(&self.sum[dropped..count]);
        self.sum.drain(..count);
    }
}
