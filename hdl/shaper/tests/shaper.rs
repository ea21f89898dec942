//! The emitted shaper under Verilator, against its equations in floating point.

use std::f64::consts::FRAC_PI_2;
use std::sync::LazyLock;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rust_hdl::prelude::*;
use uplift_command::Shaping;
use uplift_modulator::{Iq, Symbol};
use uplift_primitives::{Sink, Source, emit};
use uplift_shaper::{Shaper, Treatment};
use uplift_verilator::{Beat, Bench, Design, Simulator};

const LANES: usize = 4;
const SIZE: i64 = 128;

/// A shaper of two ports without preambles. The test plays the modulator.
#[derive(LogicBlock)]
struct Rig {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub symbols: Sink<Symbol>,
    pub symbols_treatment: Signal<In, Treatment>,
    pub extended: Source<Symbol>,
    pub modulated: Sink<Iq>,
    pub samples: Source<Iq>,
    pub has_clipped: Signal<Out, Bit>,
    shaper: Shaper,
    clipped: DFF<Bit>,
}

impl Logic for Rig {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, clipped);
        clock!(self, clock, shaper);
        self.shaper.reset.next = self.reset.val();
        Sink::<Symbol>::link(&mut self.symbols, &mut self.shaper.symbols);
        self.shaper.treatment.next = self.symbols_treatment.val();
        Source::<Symbol>::link(&mut self.extended, &mut self.shaper.extended);
        Sink::<Iq>::link(&mut self.modulated, &mut self.shaper.modulated);
        self.shaper.unfiltered.valid.next = self.shaper.faded.valid.val();
        self.shaper.unfiltered.data.next = self.shaper.faded.data.val();
        self.shaper.faded.ready.next = self.shaper.unfiltered.ready.val();
        Source::<Iq>::link(&mut self.samples, &mut self.shaper.samples);
        self.clipped.d.next = (self.clipped.q.val() || self.shaper.clipped.val()) && !self.reset.val();
        self.has_clipped.next = self.clipped.q.val();
    }
}

static DESIGN: LazyLock<Design> = LazyLock::new(|| {
    let rig = Rig {
        clock: Default::default(),
        reset: Default::default(),
        symbols: Default::default(),
        symbols_treatment: Default::default(),
        extended: Default::default(),
        modulated: Default::default(),
        samples: Default::default(),
        has_clipped: Default::default(),
        shaper: Shaper::new(LANES / 2),
        clipped: Default::default(),
    };
    Design::build(&emit(rig, "rig"), "rig").unwrap()
});

/// A symbol of 128 points, and the samples that the modulator is to be asked for.
struct Sent {
    shape: u8,
    prefix: i64,
    /// Positive for samples left out, negative for silence.
    advance: i64,
    samples: Vec<[i64; LANES]>,
}

impl Sent {
    fn random(shape: u8, advance: i64, amplitude: i64, rng: &mut ChaCha8Rng) -> Self {
        let mut sent = Self { shape, prefix: rng.random_range(0..32), advance, samples: Vec::new() };
        let count = sent.prefix + SIZE - advance.max(0) + sent.fade() as i64;
        sent.samples = (0..count).map(|_| [(); LANES].map(|()| rng.random_range(-amplitude..amplitude))).collect();
        sent
    }

    fn fade(&self) -> usize {
        Shaping::of_code(self.shape).map_or(0, |shaping| shaping.fade)
    }

    fn beats(&self) -> usize {
        (self.prefix + SIZE - self.advance) as usize * if self.shape == 0 { 1 } else { 2 }
    }
}

/// The beats of each symbol.
fn play(sim: &mut Simulator, symbols: &[Sent], gaps: f64, stalls: f64) -> Vec<Vec<Beat>> {
    let heads = symbols.iter().map(|sent| {
        [0, sent.prefix as u64, sent.shape.into(), sent.advance.unsigned_abs(), (sent.advance < 0).into(), 0]
    });
    let head =
        ["data[9:7]", "data[19:10]", "treatment[2:0]", "treatment[17:3]", "treatment[18:18]", "treatment[19:19]"];
    let samples = symbols.iter().flat_map(|sent| {
        let beat = |(lanes, count): (&[i64; LANES], usize)| {
            lanes.iter().map(|&lane| lane as u64).chain([(count == sent.samples.len()).into()]).collect::<Vec<_>>()
        };
        sent.samples.iter().zip(1..).map(beat)
    });
    let sample = ["data[15:0]", "data[31:16]", "data[47:32]", "data[63:48]", "data[128:128]"];
    sim.reset().unwrap();
    let record = Bench::new(sim)
        .random(1, gaps, stalls)
        .source("symbols", &head, heads)
        .source("modulated", &sample, samples)
        .sink("extended", &["data[45:34]", "data[49:46]"], symbols.len())
        .sink("samples", &sample, symbols.iter().map(Sent::beats).sum())
        .run()
        .unwrap();
    for (sent, asked) in symbols.iter().zip(record.beats("extended")) {
        let half = sent.fade() as i64 / 2;
        assert_eq!((asked.signed[0], asked.fields[1]), (sent.advance.max(0) - half, half as u64));
    }
    let split = record.beats("samples").split_inclusive(|beat| beat.fields[LANES] == 1);
    let beats: Vec<Vec<Beat>> = split.map(<[Beat]>::to_vec).collect();
    assert!(beats.iter().map(Vec::len).eq(symbols.iter().map(Sent::beats)));
    beats
}

/// One lane of the symbols that have this `shape`, by overlap-add and two convolutions, before saturation.
fn expected(symbols: &[Sent], shape: u8, lane: usize) -> Vec<f64> {
    let shaping = Shaping::of_code(shape).unwrap();
    let rise = |index: usize| (FRAC_PI_2 * ((index as f64 + 0.5) / shaping.fade as f64).min(1.0)).sin().powi(2);
    let (mut faded, mut start) = (Vec::new(), 0);
    for sent in symbols.iter().filter(|sent| sent.shape == shape) {
        start += (-sent.advance).max(0) as usize;
        faded.resize(start + sent.samples.len(), 0.0);
        for (index, lanes) in sent.samples.iter().enumerate() {
            faded[start + index] += lanes[lane] as f64 * rise(index) * rise(sent.samples.len() - 1 - index);
        }
        start += sent.samples.len() - shaping.fade;
    }
    let at = |signal: &[f64], n: isize| usize::try_from(n).map_or(0.0, |n| signal[n]);
    let weight = |coefficient: i32| f64::from(coefficient) / 65536.0;
    let filter =
        |n: isize| (-9..=9_isize).map(|k| weight(shaping.filter[k.unsigned_abs()]) * at(&faded, n - 9 - k)).sum();
    let filtered: Vec<f64> = (0..start as isize).map(filter).collect();
    let midpoint = |n: isize| {
        let pair = |(tap, k): (i32, isize)| weight(tap) * (at(&filtered, n - k) + at(&filtered, n + 1 + k));
        Shaping::HALF_BAND.into_iter().zip(0..).map(pair).sum()
    };
    (0..start as isize).flat_map(|n| [at(&filtered, n - 7), midpoint(n - 7)]).collect()
}

/// Holds every beat to the equations, and returns the root mean square of the shaped ones' error, in steps.
fn check(symbols: &[Sent], beats: &[Vec<Beat>], shape: u8) -> f64 {
    let with = |shape| symbols.iter().zip(beats).filter(move |(sent, _)| sent.shape == shape);
    for (sent, beats) in with(0) {
        let silence = std::iter::repeat_n(&[0; LANES], (-sent.advance).max(0) as usize);
        assert!(beats.iter().map(|beat| &beat.signed[..LANES]).eq(silence.chain(&sent.samples)));
    }
    let mut errors = Vec::new();
    for lane in 0..LANES {
        let got = with(shape).flat_map(|(_, beats)| beats).map(|beat| beat.signed[lane] as f64);
        errors.extend(got.zip(expected(symbols, shape, lane)).map(|(got, want)| got - want.clamp(-32768.0, 32767.0)));
    }
    assert!(errors.iter().all(|error| error.abs() < 2.5), "shape {shape}: {errors:.1?}");
    (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt()
}

fn has_clipped(sim: &Simulator) -> bool {
    sim.is_high(sim.port("has_clipped").unwrap())
}

#[test]
fn every_shape_with_steps_and_plain_symbols_between_under_gaps_and_stalls() {
    let (mut rng, mut sim) = (ChaCha8Rng::seed_from_u64(1), DESIGN.randomised(2));
    for shape in 1..=6 {
        for (gaps, stalls) in [(0.0, 0.0), (0.7, 0.1), (0.1, 0.8)] {
            let shapes = [shape, shape, shape, 0, shape, shape, 0, 0, shape, shape, shape, 0, shape];
            let advances = [0, 0, 5, 0, -1, -3, -2, 127, -40, 112, 0, 9, 0];
            let random = |(shape, advance)| Sent::random(shape, advance, 8000, &mut rng);
            let symbols: Vec<Sent> = shapes.into_iter().zip(advances).map(random).collect();
            let error = check(&symbols, &play(&mut sim, &symbols, gaps, stalls), shape);
            assert!(error < 0.5 && !has_clipped(&sim), "shape {shape}: {error} steps");
        }
    }
}

#[test]
fn a_shaped_sample_takes_two_clocks_and_a_plain_one_takes_one() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let symbols: Vec<Sent> = (0..6).map(|_| Sent::random(6, 0, 8000, &mut rng)).collect();
    let beats = play(&mut DESIGN.simulator(), &symbols, 0.0, 0.0).concat();
    assert_eq!(beats[beats.len() - 1].cycle - beats[0].cycle + 1, beats.len() as u64);
    let beats = play(&mut DESIGN.simulator(), &[Sent::random(0, 0, 8000, &mut rng)], 0.0, 0.0).concat();
    assert_eq!(beats[beats.len() - 1].cycle - beats[0].cycle + 1, beats.len() as u64);
}

#[test]
fn overshoot_saturates_and_is_reported() {
    let (mut rng, mut sim) = (ChaCha8Rng::seed_from_u64(4), DESIGN.randomised(5));
    let mut symbols: Vec<Sent> = (0..8).map(|_| Sent::random(2, 0, 100, &mut rng)).collect();
    let lanes = symbols.iter_mut().flat_map(|sent| sent.samples.as_flattened_mut());
    lanes.for_each(|lane| *lane = if *lane < 0 { -32768 } else { 32767 });
    assert!(expected(&symbols, 2, 0).iter().any(|value| value.abs() > 50_000.0));
    check(&symbols, &play(&mut sim, &symbols, 0.2, 0.2), 2);
    assert!(has_clipped(&sim));
}

#[test]
fn a_symbol_shorter_than_its_fade_still_has_its_beats() {
    let mut rng = ChaCha8Rng::seed_from_u64(6);
    let short = || Sent { shape: 6, prefix: 0, advance: 127, samples: vec![[7; LANES]; 17] };
    let symbols = [short(), short(), short(), Sent::random(6, 0, 8000, &mut rng)];
    assert_eq!(play(&mut DESIGN.randomised(7), &symbols, 0.3, 0.3)[1].len(), 2);
}
