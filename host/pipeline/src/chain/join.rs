//! Makes one stream of the bursts of a run.

use num_complex::Complex32;
use uplift_lte::Cell;
use uplift_radio::{ChannelFilter, Filter, Overlap};

use super::bursts::Burst;
use super::{Chain, Role};

/// Adds bursts up, filters the sum if the chain shapes it, and cuts the result to the length of the run.
pub(crate) struct Joiner {
    /// Empty if each subframe's samples pass as they are.
    overlaps: Vec<Overlap>,
    filters: Vec<ChannelFilter>,
    joined: Vec<Complex32>,
    output: Vec<Vec<Complex32>>,
    /// The output samples of a subframe.
    period: usize,
    /// The samples before the start of the run that are still to be dropped.
    early: usize,
    /// The samples of the subframes so far that have not been put out.
    owed: usize,
}

impl Joiner {
    pub fn new(chain: &Chain, cell: &Cell, ports: usize) -> Self {
        let period = cell.samples_per_subframe();
        // The first fade starts before the run does, and the filter gets that part too, as it would in a transmitter.
        let overlap = Overlap::new(period, chain.most_advance(cell));
        Self {
            overlaps: vec![overlap; if chain.overlaps() { ports } else { 0 }],
            filters: vec![ChannelFilter::new(cell); if chain.shape { ports } else { 0 }],
            joined: Vec::new(),
            output: vec![Vec::new(); ports],
            period: chain.oversampling() * period,
            early: chain.oversampling() * chain.overhang(cell),
            owed: 0,
        }
    }

    /// Takes the next burst, and returns the samples of each port that no later one can change.
    pub fn join<'a>(&'a mut self, burst: &'a Burst, role: Role) -> &'a [Vec<Complex32>] {
        if self.overlaps.is_empty() {
            return &burst.signal.iq;
        }
        self.output.iter_mut().for_each(Vec::clear);
        for (port, samples) in burst.ports.iter().enumerate() {
            match self.filters.get_mut(port) {
                Some(filter) => {
                    self.joined.clear();
                    self.overlaps[port].add(samples, &mut self.joined);
                    filter.process(&self.joined, &mut self.output[port]);
                }
                None => self.overlaps[port].add(samples, &mut self.output[port]),
            }
        }
        self.trim(role);
        &self.output
    }

    fn trim(&mut self, role: Role) {
        self.owed += if role == Role::Flush { 0 } else { self.period };
        let early = self.early.min(self.output[0].len());
        for samples in &mut self.output {
            samples.drain(..early);
            samples.truncate(self.owed);
        }
        self.early -= early;
        self.owed -= self.output[0].len();
    }
}
