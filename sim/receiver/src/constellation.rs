//! Soft bits and error vectors of the constellations of TS 36.211 7.1.

use num_complex::Complex64;

use crate::equaliser::Equalised;

/// QPSK, 16QAM or 64QAM at unit mean power.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Constellation {
    bits_per_axis: usize,
    /// Brings the points to the odd integers.
    scale: f64,
}

/// The soft bits of a codeword, still scrambled.
pub(crate) struct Demapped {
    pub(crate) soft: Vec<f32>,
    /// The mean squared distance from a symbol to its nearest point.
    pub(crate) error_power: f64,
}

impl Constellation {
    /// The constellation of Q_m bits.
    pub(crate) fn new(bits: usize) -> Self {
        Self { bits_per_axis: bits / 2, scale: (2.0 * f64::from((1 << bits) - 1) / 3.0).sqrt() }
    }

    /// Demaps a codeword from its layers, `[layer][data symbol]`, which take its symbols in turn. TS 36.211 5.3.2A.
    pub(crate) fn demap_layers(self, layers: &[Vec<Equalised>]) -> Demapped {
        let (symbols, width) = (layers[0].len(), layers[0][0].values.len());
        let (count, vector) = (layers.len() * symbols * width, layers.len() * self.bits_per_axis);
        let (mut soft, mut error_power) = (vec![[0.0; 2]; self.bits_per_axis * count], 0.0);
        for (layer, equalised) in layers.iter().enumerate() {
            for (Equalised { values, snr }, row) in equalised.iter().zip(soft.chunks_exact_mut(vector * width)) {
                let weight = 4.0 * snr / (self.scale * self.scale);
                for (value, bits) in values.iter().zip(row.chunks_exact_mut(vector)) {
                    let own = &mut bits[layer * self.bits_per_axis..][..self.bits_per_axis];
                    error_power += demap(value * self.scale, weight, own);
                }
            }
        }
        Demapped { soft: soft.into_flattened(), error_power: error_power / (self.scale * self.scale * count as f64) }
    }

    /// How many times further out the corners lie than the innermost points.
    pub(crate) fn corner(self) -> f32 {
        ((1 << self.bits_per_axis) - 1) as f32
    }
}

/// Fills in the soft bits of I and Q, level by level, from the distance to each bit's nearest boundary. The points lie
/// on the odd integers. Returns the squared distance to the nearest of them.
#[inline]
fn demap(symbol: Complex64, weight: f64, soft: &mut [[f32; 2]]) -> f64 {
    let mut axes = [symbol.re, symbol.im];
    for (level, pair) in (0..soft.len()).rev().zip(soft) {
        *pair = axes.map(|distance| (weight * distance) as f32);
        axes = axes.map(|distance| f64::from(1 << level) - distance.abs());
    }
    axes[0] * axes[0] + axes[1] * axes[1]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_points_of_the_64qam_table() {
        let qam = Constellation::new(6);
        for (bits, i, q) in [("000000", 3.0, 3.0), ("001101", 5.0, 7.0), ("100110", -1.0, 5.0), ("111111", -7.0, -7.0)]
        {
            let values = vec![Complex64::new(i, q) / 42f64.sqrt() + 0.1];
            let Demapped { soft, error_power } = qam.demap_layers(&[vec![Equalised { values, snr: 1.0 }]]);
            assert_eq!(soft.iter().map(|&s| if s > 0.0 { '0' } else { '1' }).collect::<String>(), bits);
            assert!((error_power - 0.01).abs() < 1e-12);
        }
    }
}
