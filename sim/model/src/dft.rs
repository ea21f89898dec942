//! Transform precoding, TS 36.211 5.3.3.

use uplift_lte::Complex64;

/// The unitary DFT, of any length.
pub(crate) struct Dft {
    scratch: Vec<Complex64>,
}

impl Dft {
    pub(crate) fn new() -> Self {
        Self { scratch: Vec::new() }
    }

    /// Replaces M values x(i) by z(k) = Σ x(i) exp(-2πj i k / M) / √M.
    pub(crate) fn transform(&mut self, values: &mut [Complex64]) {
        let fft = uplift_fft::forward(values.len());
        self.scratch.resize(fft.get_inplace_scratch_len(), Complex64::ZERO);
        fft.process_with_scratch(values, &mut self.scratch);
        let scale = 1.0 / (values.len() as f64).sqrt();
        values.iter_mut().for_each(|value| *value *= scale);
    }
}
