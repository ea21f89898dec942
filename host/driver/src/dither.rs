//! Keeps the rounding errors of many UEs from adding up in step.

use num_complex::Complex64;
use uplift_command::format::GRID_ONE;

/// How the runs of one transmission differ from their exact values.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Dither {
    /// What is added to the weight of a sequence.
    pub(crate) sequences: Complex64,
    /// What is added to the weight of QAM symbols.
    pub(crate) data: Complex64,
    /// The run is computed with the opposite sign, and the grid subtracts it.
    pub(crate) is_negated: bool,
}

impl Dither {
    /// The dither of transmission `index` of a subframe.
    ///
    /// UEs with one gain and one base sequence would round alike, and their errors would add up by amplitude. So each
    /// gets an offset of up to half a grid step on each axis. The offsets cover that square evenly (the steps are the
    /// inverse powers of the plastic number), and the errors average out.
    ///
    /// A subframe `is_cramped` if the grid has no room for the scale that it should have, as when hundreds of UEs share
    /// a PRB. Two smaller errors matter then. The core rounds halves upwards, which moves every run by 1/32 of a step,
    /// so every other UE is negated. And scrambled data never rounds alike, so its offset would only be noise.
    pub(crate) fn new(index: usize, is_cramped: bool) -> Self {
        let part = |step: f64| (index as f64 * step + 0.5).fract() - 0.5;
        let offset = Complex64::new(part(0.754_877_666), part(0.569_840_291)) / f64::from(GRID_ONE);
        let data = if is_cramped { Complex64::ZERO } else { offset };
        Self { sequences: offset, data, is_negated: is_cramped && index % 2 == 1 }
    }
}
