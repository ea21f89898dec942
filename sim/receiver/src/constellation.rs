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
        let count = layers.len() * symbols * width;
        let (mut soft, mut error_power) = (Vec::with_capacity(2 * self.bits_per_axis * count), 0.0);
        for symbol in 0..symbols {
            for i in 0..width {
                for Equalised { values, snr } in layers.iter().map(|layer| &layer[symbol]) {
                    self.demap(values[i], *snr, &mut soft);
                    error_power += self.error_power(values[i]);
                }
            }
        }
        Demapped { soft, error_power: error_power / count as f64 }
    }

    /// Appends the log-likelihood ratio of each bit, positive for a zero, from the distance to its nearest boundary.
    fn demap(self, symbol: Complex64, snr: f64, soft: &mut Vec<f32>) {
        let weight = 4.0 * snr / (self.scale * self.scale);
        let mut axes = [symbol.re * self.scale, symbol.im * self.scale];
        for level in (0..self.bits_per_axis).rev() {
            soft.extend(axes.map(|distance| (weight * distance) as f32));
            axes = axes.map(|distance| f64::from(1 << level) - distance.abs());
        }
    }

    /// How many times further out the corners lie than the innermost points.
    pub(crate) fn corner(self) -> f32 {
        ((1 << self.bits_per_axis) - 1) as f32
    }

    /// The squared distance to the nearest point.
    fn error_power(self, symbol: Complex64) -> f64 {
        let outermost = f64::from(self.corner());
        let error = |value: f64| {
            let distance = (value * self.scale).abs().min(1e9);
            distance - f64::from(distance as i32 | 1).min(outermost)
        };
        (error(symbol.re).powi(2) + error(symbol.im).powi(2)) / (self.scale * self.scale)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_points_of_the_64qam_table() {
        let qam = Constellation::new(6);
        for (bits, i, q) in [("000000", 3.0, 3.0), ("001101", 5.0, 7.0), ("100110", -1.0, 5.0), ("111111", -7.0, -7.0)]
        {
            let (point, mut soft) = (Complex64::new(i, q) / 42f64.sqrt(), Vec::new());
            qam.demap(point, 1.0, &mut soft);
            assert_eq!(soft.iter().map(|&s| if s > 0.0 { '0' } else { '1' }).collect::<String>(), bits);
            assert!((qam.error_power(point + 0.1) - 0.01).abs() < 1e-12);
        }
    }
}
