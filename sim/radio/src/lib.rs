//! What lies between the samples of TS 36.211 and a radio, and the meters that judge the result.
//!
//! | Step | Type |
//! |---|---|
//! | Symbols fade into each other | [`cross_fade`] |
//! | Bursts that reach beyond their subframes add up | [`Overlap`] |
//! | The channel filter, and interpolation to twice the rate | [`ChannelFilter`] |
//! | Any other rate | [`Resampler`] |
//! | ACLR, the emission mask, occupied bandwidth | [`SpectrumMeter`], [`Emissions`] |
//! | The timing of an unknown signal | [`Slots`] |
//! | EVM at the edges of its window | [`EvmMeter`] |
//!
//! Every [`Filter`] hides its delay: output sample 0 belongs to the same instant as input sample 0.

#![forbid(unsafe_code)]

mod channel_filter;
mod emissions;
mod evm;
mod fade;
mod kernel;
mod overlap;
mod prefix;
mod resampler;
mod spectrum;

pub use channel_filter::ChannelFilter;
pub use emissions::{Emissions, MaskSegment, channel_bandwidth, emission_mask};
pub use evm::{Evm, EvmMeter};
pub use fade::cross_fade;
pub use kernel::Kernel;
pub use num_complex::Complex32;
pub use overlap::Overlap;
pub use prefix::Slots;
pub use resampler::Resampler;
pub use spectrum::{Spectrum, SpectrumMeter};

/// A step from one stream of samples to another. Its output does not depend on how the input is cut into pieces.
pub trait Filter: Send {
    /// Takes the next samples, and appends to `output` all that they determine.
    fn process(&mut self, input: &[Complex32], output: &mut Vec<Complex32>);

    /// Appends the rest, as if silence followed, so that the whole output lasts as long as the whole input.
    fn finish(&mut self, output: &mut Vec<Complex32>);
}
