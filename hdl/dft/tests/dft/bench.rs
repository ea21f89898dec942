//! Runs frames through the emitted DFT and holds them against rustfft.

use std::sync::LazyLock;

use num_complex::Complex64;
use rand::Rng;
use rand_chacha::ChaCha8Rng;
use uplift_dft::{Dft, Size};
use uplift_primitives::emit;
use uplift_verilator::{Bench, Design, Simulator};

/// Cycles from frame to frame of the AMD LogiCORE DFT, in rising order of size (PG106 v4.2, table 3-1).
pub const VENDOR_CYCLES: [u64; 34] = [
    62, 109, 139, 163, 214, 258, 312, 360, 405, 444, 579, 552, 719, 723, 905, 942, 1061, 1178, 1145, 1349, 1496, 1760,
    1721, 1949, 2212, 2252, 2201, 2842, 2939, 2888, 3346, 3703, 3658, 3779,
];

pub static DESIGN: LazyLock<Design> = LazyLock::new(|| Design::build(&emit(Dft::new(100), "dft"), "dft").unwrap());

pub struct Frame {
    pub size: Size,
    pub samples: Vec<Complex64>,
}

impl Frame {
    pub fn new(blocks: usize, sample: impl FnMut(usize) -> Complex64) -> Self {
        Self { size: Size::of(blocks).unwrap(), samples: (0..12 * blocks).map(sample).collect() }
    }

    /// Random 64QAM, the constellation with the least power for its peak, with that peak at full scale.
    pub fn qam(blocks: usize, rng: &mut ChaCha8Rng) -> Self {
        let mut level = || f64::from((2 * rng.random_range(0..8) - 7) * 9362);
        Self::new(blocks, |_| Complex64::new(level(), level()))
    }

    fn expected(&self) -> Vec<Complex64> {
        let mut bins = self.samples.clone();
        if self.size != Size::BYPASS {
            uplift_fft::forward(bins.len()).process(&mut bins);
        }
        bins.iter().map(|bin| bin * 2.0 / f64::from(1 << self.size.exponent)).collect()
    }
}

/// What came of one frame.
pub struct Outcome {
    pub error_power: f64,
    pub signal_power: f64,
    pub first_sample: u64,
    pub last_bin: u64,
}

pub fn error_db(outcomes: &[Outcome]) -> f64 {
    let sum = |power: fn(&Outcome) -> f64| outcomes.iter().map(power).sum::<f64>();
    10.0 * (sum(|outcome| outcome.error_power) / sum(|outcome| outcome.signal_power)).log10()
}

/// The mean cycles between the last bins of the second half of the frames.
pub fn period(outcomes: &[Outcome]) -> f64 {
    let steady = &outcomes[outcomes.len() / 2..];
    (steady[steady.len() - 1].last_bin - steady[0].last_bin) as f64 / (steady.len() - 1) as f64
}

pub fn transform(sim: &mut Simulator, frames: &[Frame], gaps: f64, stalls: f64) -> Vec<Outcome> {
    let announcements = frames.iter().map(|frame| [frame.size.code as u64, frame.samples.len() as u64 / 12]);
    let samples = || frames.iter().flat_map(|frame| &frame.samples);
    sim.reset().unwrap();
    let record = Bench::new(sim)
        .random(1, gaps, stalls)
        .source("frames", &["data[5:0]", "data[12:6]"], announcements)
        .source("samples", &["data[16:0]", "data[33:17]"], samples().map(|x| [x.re as i64 as u64, x.im as i64 as u64]))
        .sink("bins", &["data[21:0]", "data[43:22]", "data[54:44]", "data[55:55]"], samples().count())
        .run()
        .unwrap();
    let mut start = 0;
    let judge = |frame: &Frame| {
        let mut expected: Vec<Option<Complex64>> = frame.expected().into_iter().map(Some).collect();
        let bins = &record.beats("bins")[start..][..expected.len()];
        let (first_sample, last_bin) = (record.beats("samples")[start].cycle, bins[bins.len() - 1].cycle);
        let mut outcome = Outcome { error_power: 0.0, signal_power: 0.0, first_sample, last_bin };
        for (position, bin) in bins.iter().enumerate() {
            let want = expected[bin.fields[2] as usize].take().expect("each index comes once");
            outcome.error_power += (Complex64::new(bin.signed[0] as f64, bin.signed[1] as f64) - want).norm_sqr();
            outcome.signal_power += want.norm_sqr();
            assert_eq!(bin.fields[3] == 1, position + 1 == bins.len());
        }
        start += bins.len();
        outcome
    };
    frames.iter().map(judge).collect()
}

/// Enough random frames of one size, back to back, for a steady rate and a steady error.
pub fn measure(blocks: usize, rng: &mut ChaCha8Rng) -> Vec<Outcome> {
    let frames: Vec<Frame> = (0..(200 / blocks).max(8)).map(|_| Frame::qam(blocks, rng)).collect();
    transform(&mut DESIGN.randomised(blocks as u64), &frames, 0.0, 0.0)
}
