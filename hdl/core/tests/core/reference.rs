//! What the commands mean, in floating point.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rand::Rng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use uplift_command::format::AMPLITUDE_UNIT;
use uplift_command::{Build, Emit, Level, Modulation, Placement, Run, Source, is_dft_width};

/// A symbol under construction: its command words, and the grid that they should give.
pub struct Symbol {
    pub blocks: usize,
    pub words: Vec<u32>,
    pub grid: [Vec<Complex64>; 4],
}

impl Symbol {
    pub fn new(blocks: usize) -> Self {
        Self { blocks, words: Vec::new(), grid: std::array::from_fn(|_| vec![Complex64::ZERO; 12 * blocks]) }
    }

    pub fn add(&mut self, run: &Run, rng: &mut ChaCha8Rng) {
        let payload: Vec<u32> = (0..run.payload_words()).map(|_| rng.random()).collect();
        run.encode(&mut self.words);
        self.words.extend(&payload);
        let Placement { first, stride, split, gap, ports } = run.placement;
        let scale = f64::from(run.level.amplitude) * AMPLITUDE_UNIT / 2_f64.powi(run.level.shift.into());
        for (n, value) in values(run, &payload).into_iter().enumerate() {
            let gap = if n >= 12 * usize::from(split) { gap } else { 0 };
            let subcarrier = usize::from(first + gap) + n * usize::from(stride);
            for (grid, turns) in self.grid.iter_mut().zip(ports) {
                if let Some(turns) = turns {
                    grid[subcarrier] += value * scale * turn(run.phase + f64::from(turns) / 4.0);
                }
            }
        }
    }

    pub fn emitted(mut self, emit: Emit) -> Self {
        emit.encode(&mut self.words);
        self
    }

    pub fn for_grid(self) -> Self {
        let blocks = self.blocks as u8;
        self.emitted(Emit { blocks, grid: true, waveform: None })
    }
}

fn turn(turns: f64) -> Complex64 {
    Complex64::cis(TAU * turns)
}

fn values(run: &Run, payload: &[u32]) -> Vec<Complex64> {
    let length = 12 * usize::from(run.blocks);
    match run.source {
        Source::Qam { modulation, time_shift, flip } => {
            let symbol = |n: usize| point(modulation, payload, (n + usize::from(time_shift)) % length);
            let mut values: Vec<_> = (0..length).map(|n| if flip && n >= 6 { -symbol(n) } else { symbol(n) }).collect();
            uplift_fft::forward(length).process(&mut values);
            values
        }
        Source::Table { group, ramp } => {
            let table = [include_str!("../../tables/phi12.csv"), include_str!("../../tables/phi24.csv")];
            let row = table[length / 12 - 1].lines().nth(1 + usize::from(group)).unwrap().split(',').skip(1);
            row.enumerate().map(|(n, phi)| 8.0 * turn(phi.parse::<f64>().unwrap() / 8.0 + ramp * n as f64)).collect()
        }
        Source::ZadoffChu { root, length: period, ramp } => {
            let (root, period) = (usize::from(root), usize::from(period));
            let phase = |m: usize| (root * m * (m + 1) / 2 % period) as f64 / period as f64;
            (0..length).map(|n| 8.0 * turn(ramp * n as f64 - phase(n % period))).collect()
        }
    }
}

/// TS 36.211 7.1, in the core's steps.
fn point(modulation: Modulation, payload: &[u32], n: usize) -> Complex64 {
    let sign = |k: usize| {
        let at = n * modulation.bits() + k;
        1.0 - 2.0 * f64::from(payload[at / 32] >> (31 - at % 32) & 1)
    };
    let axis = |k: usize| match modulation {
        Modulation::Qpsk => 4.0 * sign(k),
        Modulation::Qam16 => 2.0 * sign(k) * (2.0 - sign(k + 2)),
        Modulation::Qam64 => sign(k) * (4.0 - sign(k + 2) * (2.0 - sign(k + 4))),
        Modulation::Qam256 => 0.5 * sign(k) * (8.0 - sign(k + 2) * (4.0 - sign(k + 4) * (2.0 - sign(k + 6)))),
    };
    Complex64::new(axis(0), axis(1))
}

pub fn run(blocks: usize, source: Source, rms: f64) -> Run {
    let (blocks, placement) = (blocks as u8, Placement::contiguous(0));
    Run { blocks, source, level: Level::new(rms, &source, blocks).unwrap(), phase: 0.0, placement }
}

pub fn qam(modulation: Modulation) -> Source {
    Source::Qam { modulation, time_shift: 0, flip: false }
}

/// Any run that fits a band of `band` blocks on `build`.
pub fn random_run(build: Build, band: usize, rng: &mut ChaCha8Rng) -> Run {
    let ramp = f64::from(rng.random_range(0..24)) / 24.0;
    let (blocks, source) = match rng.random_range(0..4) {
        0 => (1, Source::Qam { modulation: Modulation::Qpsk, time_shift: rng.random_range(0..12), flip: rng.random() }),
        1 => (rng.random_range(1..=2), Source::Table { group: rng.random_range(0..30), ramp }),
        2 => {
            let blocks = rng.random_range(3..=band);
            let length = 12 * blocks as u16 - 5;
            (blocks, Source::ZadoffChu { root: rng.random_range(1..length), length, ramp })
        }
        _ => {
            let widths: Vec<usize> = (1..=band).filter(|&blocks| is_dft_width(blocks)).collect();
            let modulation = *[Modulation::Qpsk, Modulation::Qam16, Modulation::Qam64].choose(rng).unwrap();
            (*widths.choose(rng).unwrap(), qam(modulation))
        }
    };
    let stride = if rng.random() { 1 } else { rng.random_range(1..=band / blocks) };
    let spare = (12 * band - 1 - (12 * blocks - 1) * stride) as u16;
    let gap = if rng.random() { 0 } else { rng.random_range(0..=spare) };
    let placement = Placement {
        first: rng.random_range(0..=spare - gap),
        stride: stride as u8,
        split: rng.random_range(0..blocks) as u8,
        gap,
        ports: std::array::from_fn(|port| {
            (port < build.ports() && rng.random_bool(0.7)).then(|| rng.random_range(0..4))
        }),
    };
    Run { phase: rng.random(), placement, ..run(blocks, source, rng.random_range(0.3..0.7)) }
}
