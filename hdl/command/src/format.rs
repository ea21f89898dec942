//! Number formats of the core's outputs.
//!
//! A grid value has 18 bits per component, [`GRID_ONE`] being 1.0, so it spans ±8. Each run is rounded to that step
//! before it is added, which leaves a noise power of -92 dB per run and subcarrier, relative to 1.0.
//!
//! A waveform sample is `gain * Σ a_k exp(j 2π (k + 1/2) n / N)` over the grid values `a_k` (TS 36.211 5.6), in 16 bits
//! per component. The IFFT before the gain adds a noise power of about -83 dB on each of its `N` bins, used or not. Its
//! stages have the grid's range, and stay within it while the root mean square of the grid over the band is at most
//! [`WAVEFORM_RMS_LIMIT`]. So scale a weak signal up in the grid, and not only with `gain`.

/// Bits in each component of a grid value.
pub const GRID_BITS: usize = 18;

/// The grid value 1.0.
pub const GRID_ONE: i32 = 1 << 14;

/// Bits that each component of a grid value takes on the grid output, sign-extended. I is below Q, port 0 lowest.
pub const GRID_LANE_BITS: usize = 24;

/// Bits in each component of a waveform sample. I is below Q, port 0 lowest.
pub const SAMPLE_BITS: usize = 16;

/// The largest waveform gain.
pub const MAX_GAIN: u16 = (1 << 14) - 1;

/// The largest root mean square of a port's grid, over the band, that the IFFT is designed for.
pub const WAVEFORM_RMS_LIMIT: f64 = 1.25;

/// A run's value on the grid is `point * amplitude * AMPLITUDE_UNIT * 2^-shift`, summed by the DFT if it has one.
///
/// `point` is 8 for a sequence, and on each axis ±4 for QPSK, ±2 or ±6 for 16QAM, ±1 to ±7 for 64QAM and ±0.5 to ±7.5
/// for 256QAM. The odd factor is the gain of the core's CORDIC rotator.
pub const AMPLITUDE_UNIT: f64 = 1.646_760_25 / 2048.0;

/// The largest `amplitude` at which no point of a sequence or of QPSK to 64QAM is clipped, whatever its phase.
pub const MAX_AMPLITUDE: u16 = 64_000;

/// The same for 256QAM, whose corners lie further out than those of 64QAM by 7.5 to 7.
pub const MAX_AMPLITUDE_256QAM: u16 = 59_700;
