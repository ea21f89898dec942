//! Channel estimation for the signals that fill whole symbols with pilots: PUSCH, PUCCH formats 4 and 5, and SRS.

mod estimator;
mod groups;
mod prior;

use std::ops::Range;
use std::sync::Arc;

use num_complex::Complex64;
use uplift_lte::{Grid, Subcarriers};

use self::estimator::{Estimator, Pattern};
use self::groups::Layer;
pub(crate) use self::groups::{Groups, PilotSymbol, Seat};
use crate::detection::Energy;
use crate::vector::{correlate, reference};

/// The widest window. Two PRBs hold a whole number of turns of every DMRS and SRS shift.
const WINDOW: usize = 24;

/// The pilots of all layers that share the same resource elements, whichever UEs they come from.
pub(crate) struct Pilots {
    /// The first layer.
    places: Layer,
    /// `[symbol][subcarrier]`: its values, conjugated.
    divisor: Vec<Complex64>,
    /// Where each window starts. The last of a cluster may overlap the one before.
    windows: Vec<usize>,
    estimator: Arc<Estimator>,
}

/// The channel from each layer to each antenna, with the precoder and the UE's gain in it.
pub(crate) struct Estimate {
    pub(crate) antennas: usize,
    pub(crate) layers: usize,
    /// `[pilot symbol][subcarrier][layer][antenna]`.
    pub(crate) channels: Vec<Complex64>,
    /// The noise power in a resource element.
    pub(crate) noise: f64,
    /// Whether the channel changes from the first pilot symbol to the second, on the same subcarriers.
    pub(crate) drifts: bool,
    /// Per layer, the energy that matches its pilots.
    matched: Vec<Energy>,
    pilots: usize,
}

impl Pilots {
    fn new(layers: &[Layer]) -> Self {
        let places = layers[0].clone();
        let Subcarriers { count, stride, jump, .. } = places[0].subcarriers;
        let split = jump.map_or(count, |(before, _)| before);
        let clusters = [0..split, split..count].into_iter().filter(|cluster| !cluster.is_empty());
        let width = clusters.clone().map(|cluster| cluster.len()).fold(WINDOW, usize::min);
        let windows = clusters.flat_map(|all| all.clone().step_by(width).map(move |start| start.min(all.end - width)));
        let pairs = layers.iter().flat_map(|layer| layer.iter().zip(&places));
        let phases = pairs.flat_map(|(own, first)| (0..width).map(|k| own.over(first, k))).collect();
        let hopping = places.iter().any(|place| place.subcarriers != places[0].subcarriers);
        Self {
            divisor: places.iter().flat_map(|at| reference(at.sequence, at.phase)).map(|value| value.conj()).collect(),
            windows: windows.collect(),
            estimator: Estimator::of(Pattern { width, stride, symbols: places.len(), hopping, phases }),
            places,
        }
    }

    /// Pilots in each symbol.
    fn width(&self) -> usize {
        self.places[0].subcarriers.count
    }

    pub(crate) fn estimate(&self, grid: &Grid) -> Estimate {
        let pattern = &self.estimator.pattern;
        let (antennas, layers) = (grid.ports(), pattern.layers());
        let received = self.gather(grid);
        let windows = self.estimator.estimate(&received);

        let mut channels = vec![Complex64::ZERO; self.divisor.len() * layers * antennas];
        let mut rows = windows.channels.chunks_exact(pattern.width);
        for antenna in 0..antennas {
            for &start in &self.windows {
                for layer in 0..layers {
                    for (symbol, row) in rows.by_ref().take(pattern.symbols).enumerate() {
                        for (k, &h) in (symbol * self.width() + start..).zip(row) {
                            channels[(k * layers + layer) * antennas + antenna] = h;
                        }
                    }
                }
            }
        }
        let matched = self.estimator.pilots.chunks_exact(pattern.len()).map(|own| self.match_flat(&received, own));
        Estimate {
            antennas,
            layers,
            channels,
            noise: windows.noise,
            drifts: !windows.still && !pattern.hopping,
            matched: matched.collect(),
            pilots: received.len(),
        }
    }

    /// `[antenna][window][symbol][subcarrier]`, with the first layer's sequence divided out.
    fn gather(&self, grid: &Grid) -> Vec<Complex64> {
        let pattern = &self.estimator.pattern;
        let mut received = Vec::with_capacity(grid.ports() * self.windows.len() * pattern.len());
        for antenna in 0..grid.ports() {
            for &start in &self.windows {
                for (place, divisor) in self.places.iter().zip(self.divisor.chunks_exact(self.width())) {
                    let row = grid.symbol(antenna, place.symbol);
                    received.extend((start..start + pattern.width).map(|k| row[place.subcarriers.at(k)] * divisor[k]));
                }
            }
        }
        received
    }

    /// The energy that one gain per window and symbol explains.
    fn match_flat(&self, received: &[Complex64], pilots: &[Complex64]) -> Energy {
        let width = self.estimator.pattern.width;
        let rows = received.chunks_exact(width).zip(pilots.chunks_exact(width).cycle());
        let sum = rows.map(|(row, pilots)| correlate(row, pilots).norm_sqr()).sum::<f64>() / width as f64;
        Energy { sum, dimensions: received.len() / width }
    }
}

impl Estimate {
    /// Whether the pilots of these layers are there.
    pub(crate) fn detects(&self, layers: Range<usize>) -> bool {
        let own = &self.matched[layers.clone()];
        let found = own.iter().fold(Energy::default(), |all, &layer| all + layer);
        let spare = self.pilots.saturating_sub(self.layers * own[0].dimensions).max(1);
        // A late signal turns across a window and matches no flat gain, but its estimate still shows it.
        found.stands_out(Energy { sum: self.noise * spare as f64, dimensions: spare }, 1.0)
            || self.power(layers) > 2.0 * self.noise
    }

    /// The estimates of one layer, `[pilot symbol][subcarrier][antenna]`.
    pub(crate) fn layer(&self, layer: usize) -> impl Iterator<Item = Complex64> {
        self.channels.chunks_exact(self.antennas).skip(layer).step_by(self.layers).flatten().copied()
    }

    /// The power that these layers together bring to a resource element of an antenna.
    pub(crate) fn power(&self, layers: Range<usize>) -> f64 {
        let sum: f64 = layers.flat_map(|layer| self.layer(layer)).map(|h| h.norm_sqr()).sum();
        sum / (self.channels.len() / self.layers) as f64
    }
}
