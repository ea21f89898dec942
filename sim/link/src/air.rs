//! What reaches the antennas on the resource elements that a receiver looks at.

use std::collections::BTreeSet;

use num_complex::Complex64;
use rand::Rng;
use uplift_lte::{Cell, Channel, ChannelRef, Grid, Subcarriers};

use crate::fading::{Fading, PathGains, gaussian};

/// A symbol and a subcarrier.
pub(crate) type Element = (u16, u16);

/// The elements that any port of `channel` uses.
pub(crate) fn footprint(cell: &Cell, tti: u64, channel: &Channel) -> BTreeSet<Element> {
    let rows: Vec<(usize, Subcarriers)> = match channel.view() {
        ChannelRef::Pucch(pucch) => {
            let symbols = (0..pucch.ports()).flat_map(|port| pucch.symbols(cell, tti, port));
            symbols.map(|at| (at.symbol, at.subcarriers)).collect()
        }
        ChannelRef::Pusch(pusch) => {
            let pilots = pusch.dmrs(cell, tti, 0).map(|at| (at.symbol, at.subcarriers));
            pusch.data_symbol_places(cell, tti).chain(pilots).collect()
        }
        ChannelRef::Prach(_) => Vec::new(),
        ChannelRef::Srs(srs) => {
            (0..srs.ports).map(|p| srs.pilot(cell, tti, p)).map(|at| (at.symbol, at.subcarriers)).collect()
        }
    };
    rows.into_iter().flat_map(|(symbol, row)| row.iter().map(move |k| (symbol as u16, k as u16))).collect()
}

/// The values that a transmitter puts on its elements, each with its port and its place among [`Air`]'s elements.
#[derive(Clone, Default)]
pub(crate) struct Signal(Vec<(usize, usize, Complex64)>);

impl Signal {
    /// Picks what is not zero out of `grid`, looking only at the elements `own` of `all`.
    pub(crate) fn pick(&mut self, grid: &Grid, all: &[Element], own: &[u32]) {
        self.0.clear();
        for (port, values) in grid.as_slice().chunks_exact(grid.symbols() * grid.subcarriers()).enumerate() {
            let value = |(symbol, k): Element| values[usize::from(symbol) * grid.subcarriers() + usize::from(k)];
            let picked = own.iter().map(|&index| (port, index as usize, value(all[index as usize])));
            self.0.extend(picked.filter(|&(.., value)| value != Complex64::ZERO));
        }
    }
}

/// One subframe's draw of one UE's channel.
#[derive(Default)]
pub(crate) struct Draw {
    antennas: usize,
    /// `[port][antenna]`.
    gains: Vec<PathGains>,
}

impl Draw {
    pub(crate) fn renew(&mut self, fading: &Fading, ports: usize, antennas: usize, rng: &mut impl Rng) {
        self.antennas = antennas;
        self.gains.resize_with(ports * antennas, PathGains::default);
        for (index, gains) in self.gains.iter_mut().enumerate() {
            fading.draw(rng, (index % antennas, index / antennas), ports.max(antennas), gains);
        }
    }

    /// The gain from `port` to `antenna` on one element.
    #[inline]
    pub(crate) fn at(&self, fading: &Fading, port: usize, antenna: usize, (symbol, k): Element) -> Complex64 {
        fading.at(&self.gains[port * self.antennas + antenna], symbol.into(), k.into())
    }
}

/// Signals and noise, kept apart so that one trial serves every SNR, and with and without one transmission.
pub(crate) struct Air {
    /// `[element][antenna]`: all transmissions but the optional one, that one, and noise of unit power.
    values: Vec<[Complex64; 3]>,
    grid: Grid,
}

impl Air {
    pub(crate) fn new(cell: &Cell, antennas: usize) -> Self {
        Self { values: Vec::new(), grid: Grid::new(cell, antennas) }
    }

    /// Starts a subframe, with new noise and no signal.
    pub(crate) fn reset(&mut self, elements: &[Element], rng: &mut impl Rng) {
        self.values.clear();
        self.values
            .resize_with(elements.len() * self.grid.ports(), || [Complex64::ZERO, Complex64::ZERO, gaussian(rng)]);
    }

    pub(crate) fn add(
        &mut self,
        elements: &[Element],
        signal: &Signal,
        (fading, draw): (&Fading, &Draw),
        optional: bool,
    ) {
        let antennas = self.grid.ports();
        for &(port, index, value) in &signal.0 {
            for (antenna, sums) in self.values[index * antennas..][..antennas].iter_mut().enumerate() {
                sums[usize::from(optional)] += value * draw.at(fading, port, antenna, elements[index]);
            }
        }
    }

    /// The received grid, in which a unit-power element has the given SNR. Only `elements` are up to date.
    pub(crate) fn grid(&mut self, elements: &[Element], snr_db: f64, with_optional: bool) -> &Grid {
        let (antennas, symbols, subcarriers) = (self.grid.ports(), self.grid.symbols(), self.grid.subcarriers());
        let (deviation, share) = (10f64.powf(-snr_db / 20.0), f64::from(with_optional));
        let grid = self.grid.as_mut_slice();
        for (&(symbol, k), values) in elements.iter().zip(self.values.chunks_exact(antennas)) {
            for (antenna, [others, optional, noise]) in values.iter().enumerate() {
                let place = (antenna * symbols + usize::from(symbol)) * subcarriers + usize::from(k);
                grid[place] = others + optional * share + noise * deviation;
            }
        }
        &self.grid
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_chacha::ChaCha8Rng;

    use super::*;

    /// The error rate of BPSK for a receiver that knows the channel and combines its antennas at maximal ratio.
    fn bpsk_error_rate(channel: &str, antennas: usize, snr_db: f64, trials: u32) -> f64 {
        let (cell, elements) = (Cell::new(0, 6), [(9, 40)]);
        let fading = Fading::new(&cell, channel.parse().unwrap(), 0.0);
        let (mut rng, mut air, mut draw) = (ChaCha8Rng::seed_from_u64(2), Air::new(&cell, antennas), Draw::default());
        let wrong = |_: &u32| {
            draw.renew(&fading, 1, antennas, &mut rng);
            air.reset(&elements, &mut rng);
            air.add(&elements, &Signal(vec![(0, 0, Complex64::ONE)]), (&fading, &draw), true);
            let grid = air.grid(&elements, snr_db, true);
            let matched = |antenna| grid.symbol(antenna, 9)[40] * draw.at(&fading, 0, antenna, elements[0]).conj();
            (0..antennas).map(matched).sum::<Complex64>().re < 0.0
        };
        (0..trials).filter(wrong).count() as f64 / f64::from(trials)
    }

    #[test]
    fn bpsk_has_its_closed_form_error_rates() {
        const TRIALS: u32 = 100_000;
        let mu = |snr: f64| (snr / (1.0 + snr)).sqrt();
        let cases = [
            // Q(√(2γ)) at γ = 1 and, with two antennas, at γ = 2.
            ("AWGN", 1, 0.0, 0.078_650),
            ("AWGN", 2, 0.0, 0.022_750),
            ("RAYLEIGH70", 1, 10.0, (1.0 - mu(10.0)) / 2.0),
            ("RAYLEIGH70", 2, 0.0, (1.0 - mu(1.0)).powi(2) * (2.0 + mu(1.0)) / 4.0),
            ("EPA5", 1, 0.0, (1.0 - mu(1.0)) / 2.0),
        ];
        for (channel, antennas, snr_db, expected) in cases {
            let measured = bpsk_error_rate(channel, antennas, snr_db, TRIALS);
            let deviation = (expected * (1.0 - expected) / f64::from(TRIALS)).sqrt();
            assert!((measured - expected).abs() < 3.5 * deviation, "{channel}: {measured} against {expected}");
        }
    }
}
