//! Waveforms without SigMF metadata, in the forms that radios and signal generators play.

mod samples;
mod wv;

pub use samples::SampleWriter;
pub use wv::WvWriter;
