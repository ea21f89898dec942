//! The emitted modulator under Verilator, against rustfft.

use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

use num_complex::Complex64;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use uplift_modulator::Modulator;
use uplift_primitives::emit;
use uplift_verilator::{Beat, Bench, Design, Simulator};

const PORTS: usize = 2;
const BANDS: [(usize, usize); 6] = [(6, 128), (15, 256), (25, 512), (50, 1024), (75, 2048), (100, 2048)];

static DESIGN: LazyLock<Design> = LazyLock::new(|| design(2048));

fn design(max_size: usize) -> Design {
    Design::build(&emit(Modulator::new(PORTS, max_size), "modulator"), "modulator").unwrap()
}

struct Symbol {
    size: usize,
    prefix: usize,
    gain: u64,
    skip: isize,
    overhang: isize,
    /// By port, in steps of 2^-14.
    subcarriers: [Vec<Complex64>; PORTS],
}

impl Symbol {
    fn random((blocks, size): (usize, usize), rng: &mut ChaCha8Rng) -> Self {
        let prefix = [0, 144, 160, 512][rng.random_range(0..4)] * size / 2048;
        let mut value = |_| {
            let value = Complex64::from_polar(16384.0, TAU * rng.random::<f64>());
            Complex64::new(value.re.round(), value.im.round())
        };
        let subcarriers = [(); PORTS].map(|()| (0..12 * blocks).map(&mut value).collect());
        Self { size, prefix, gain: (8000.0 / (12.0 * blocks as f64).sqrt()) as u64, skip: 0, overhang: 0, subcarriers }
    }

    fn expected(&self, port: usize) -> Vec<Complex64> {
        let (size, band) = (self.size, &self.subcarriers[port]);
        let mut bins = vec![Complex64::ZERO; size];
        bins[..band.len()].copy_from_slice(band);
        bins.rotate_left(band.len() / 2);
        uplift_fft::inverse(size).process(&mut bins);
        let sample = |n: isize| {
            let shift = Complex64::from_polar(self.gain as f64 / 16384.0, PI * n as f64 / size as f64);
            bins[n.rem_euclid(size as isize) as usize] * shift
        };
        (self.skip - self.prefix as isize..size as isize + self.overhang).map(sample).collect()
    }

    fn error_db(&self, samples: &[Beat]) -> f64 {
        let (mut error, mut signal) = (0.0, 0.0);
        for port in 0..PORTS {
            for (beat, want) in samples.iter().zip(self.expected(port)) {
                let got = Complex64::new(beat.signed[2 * port] as f64, beat.signed[2 * port + 1] as f64);
                error += (got - want).norm_sqr();
                signal += want.norm_sqr();
            }
        }
        10.0 * (error / signal).log10()
    }
}

/// The samples of each symbol.
fn modulate(sim: &mut Simulator, symbols: &[Symbol], gaps: f64, stalls: f64) -> Vec<Vec<Beat>> {
    let heads = symbols.iter().map(|symbol| {
        let (blocks, fft) = (symbol.subcarriers[0].len() / 12, (symbol.size / 128).ilog2());
        [blocks as u64, fft.into(), symbol.prefix as u64, symbol.gain, symbol.skip as u64, symbol.overhang as u64]
    });
    let subcarriers = symbols.iter().flat_map(|symbol| {
        let [first, second] = &symbol.subcarriers;
        first.iter().zip(second).map(|(a, b)| [a.re, a.im, b.re, b.im].map(|part| part as i64 as u64))
    });
    let lengths: Vec<usize> = symbols.iter().map(|symbol| symbol.expected(0).len()).collect();
    let fields = ["data[15:0]", "data[31:16]", "data[47:32]", "data[63:48]", "data[128:128]"];
    sim.reset().unwrap();
    let record = Bench::new(sim)
        .random(1, gaps, stalls)
        .source(
            "symbols",
            &["data[6:0]", "data[9:7]", "data[19:10]", "data[33:20]", "data[45:34]", "data[49:46]"],
            heads,
        )
        .source("subcarriers", &["data[17:0]", "data[35:18]", "data[53:36]", "data[71:54]"], subcarriers)
        .sink("samples", &fields, lengths.iter().sum())
        .run()
        .unwrap();
    let split = record.beats("samples").split_inclusive(|beat| beat.fields[4] == 1);
    let samples: Vec<Vec<Beat>> = split.map(<[Beat]>::to_vec).collect();
    assert_eq!(samples.iter().map(Vec::len).collect::<Vec<_>>(), lengths);
    samples
}

fn check_random_sizes(design: &Design, bands: &[(usize, usize)]) {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for (gaps, stalls) in [(0.0, 0.0), (0.7, 0.1), (0.1, 0.8)] {
        let order = bands.iter().chain(bands.iter().rev()).chain(bands.iter().step_by(2));
        let symbols: Vec<Symbol> = order.map(|&band| Symbol::random(band, &mut rng)).collect();
        for (symbol, samples) in symbols.iter().zip(modulate(&mut design.randomised(2), &symbols, gaps, stalls)) {
            assert!(symbol.error_db(&samples) < -74.0, "{} points: {:.1} dB", symbol.size, symbol.error_db(&samples));
        }
    }
}

#[test]
fn every_size_and_prefix_under_gaps_and_stalls() {
    check_random_sizes(&DESIGN, &BANDS);
}

#[test]
fn a_narrow_build_has_the_sizes_up_to_its_own() {
    check_random_sizes(&design(256), &BANDS[..2]);
}

#[test]
fn a_symbol_continues_beyond_both_ends_and_can_start_late() {
    let mut rng = ChaCha8Rng::seed_from_u64(6);
    let cases = [(0, -2, 2), (0, 100, 0), (1, 250, 4), (5, -8, 8), (5, 1900, 8)];
    let symbols =
        cases.map(|(band, skip, overhang)| Symbol { skip, overhang, ..Symbol::random(BANDS[band], &mut rng) });
    for (symbol, samples) in symbols.iter().zip(modulate(&mut DESIGN.randomised(2), &symbols, 0.1, 0.1)) {
        assert!(symbol.error_db(&samples) < -70.0, "from {}: {:.1} dB", symbol.skip, symbol.error_db(&samples));
    }
}

#[test]
fn the_prefix_is_the_negated_tail() {
    let symbol = Symbol { prefix: 32, ..Symbol::random(BANDS[0], &mut ChaCha8Rng::seed_from_u64(3)) };
    let samples = modulate(&mut DESIGN.simulator(), &[symbol], 0.0, 0.0).remove(0);
    for (early, late) in samples.iter().zip(&samples[128..]) {
        assert_eq!(early.signed[..4], late.signed[..4].iter().map(|part| -part).collect::<Vec<_>>());
    }
}

#[test]
fn a_symbol_takes_two_clocks_a_point() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    let symbols: Vec<Symbol> = (0..4).map(|_| Symbol::random(BANDS[5], &mut rng)).collect();
    let samples = modulate(&mut DESIGN.simulator(), &symbols, 0.0, 0.0);
    assert_eq!(samples[3][0].cycle - samples[2][0].cycle, 2 * 2048 + 3);
}

#[test]
fn too_much_gain_clips_and_does_not_wrap() {
    let mut symbol = Symbol::random(BANDS[0], &mut ChaCha8Rng::seed_from_u64(5));
    symbol.gain = 16383;
    let expected = symbol.expected(0);
    assert!(expected.iter().any(|sample| sample.re.abs() > 100_000.0));
    for (beat, want) in modulate(&mut DESIGN.simulator(), &[symbol], 0.0, 0.0)[0].iter().zip(expected) {
        assert!((beat.signed[0] as f64 - want.re.clamp(-32768.0, 32767.0)).abs() < 64.0);
    }
}
