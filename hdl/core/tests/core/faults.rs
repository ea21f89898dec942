//! Bad commands are refused by name, spoil nothing else, and never wedge the core.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use uplift_command::{Build, Emit, Fault, Level, Modulation, NOP, Placement, Run, SYNC, Source, Status, Waveform};
use uplift_verilator::Simulator;

use crate::bench::{FULL, SMALL, assert_grids, check, exchange, small_build, start, status, subcarriers};
use crate::reference::{Symbol, qam, run};
use crate::signals::random_symbol;

fn encoded(run: Run) -> Vec<u32> {
    let mut words = Vec::new();
    run.encode(&mut words);
    words.resize(words.len() + run.payload_words(), 0x1234_5678);
    words
}

fn emit(blocks: u8, waveform: Option<(u16, u16)>) -> Vec<u32> {
    let waveform = waveform.map(|(fft_size, prefix)| Waveform { fft_size, prefix, gain: 1 });
    Symbol::new(0).emitted(Emit { blocks, grid: true, waveform }).words
}

/// The fault spoils its own symbol and those after it, but not the one before or the one after a SYNC.
fn assert_refused(sim: &mut Simulator, build: Build, words: &[u32], fault: Fault) {
    let mut rng = ChaCha8Rng::seed_from_u64(words.len() as u64);
    let [before, after] = [(); 2].map(|()| [random_symbol(build, &mut rng).for_grid()]);
    let all = [&before[0].words, &encoded(run(1, qam(Modulation::Qpsk), 1.0)), words, &emit(6, None)].concat();
    assert_grids(&exchange(sim, &all, (subcarriers(&before), 0), 0.1), &before);
    assert_eq!(status(sim).fault, Some(fault), "{words:x?}");
    exchange(sim, &[SYNC], (0, 0), 0.0);
    check(sim, &after, 0.0);
    assert_eq!(status(sim), Status::default());
}

#[test]
fn each_fault_is_named() {
    let good = run(2, qam(Modulation::Qpsk), 1.0);
    let table = |group| Source::Table { group, ramp: 0.0 };
    let shifted = |time_shift| Source::Qam { modulation: Modulation::Qpsk, time_shift, flip: false };
    let placed = |first, stride, gap| {
        encoded(Run { placement: Placement { stride, gap, ..Placement::contiguous(first) }, ..good })
    };
    let with_bits = |mut words: Vec<u32>, word: usize, bits: u32| {
        words[word] ^= bits;
        words
    };
    let cases = [
        (vec![0x4000_0001], Fault::Malformed),
        (vec![1], Fault::Malformed),
        (with_bits(encoded(good), 0, 1 << 20), Fault::Malformed),
        (with_bits(encoded(good), 1, 1 << 31), Fault::Malformed),
        (with_bits(encoded(run(1, table(0), 1.0)), 2, 1 << 31), Fault::Malformed),
        (with_bits(emit(6, None), 1, 1 << 14), Fault::Malformed),
        (encoded(Run { blocks: 7, ..good }), Fault::Length),
        (encoded(Run { blocks: 0, ..good }), Fault::Length),
        (encoded(run(3, table(0), 1.0)), Fault::Length),
        (emit(101, None), Fault::Length),
        (with_bits(encoded(good), 0, 1 << 7), Fault::Value),
        (with_bits(encoded(good), 0, 4 << 7), Fault::Value),
        (encoded(run(1, shifted(12), 1.0)), Fault::Value),
        (encoded(run(2, shifted(1), 1.0)), Fault::Value),
        (encoded(run(1, table(30), 1.0)), Fault::Value),
        (encoded(Run { level: Level { amplitude: 1, shift: 0 }, ..good }), Fault::Value),
        (placed(0, 0, 0), Fault::Value),
        (placed(49, 1, 0), Fault::Band),
        (placed(40, 1, 9), Fault::Band),
        (placed(1300, 1, 0), Fault::Band),
        (placed(2047, 127, 2047), Fault::Band),
        (emit(11, Some((128, 9))), Fault::Waveform),
        (emit(6, Some((128, 128))), Fault::Waveform),
        (emit(6, Some((4096, 9))), Fault::Waveform),
    ];
    let mut sim = start(&FULL);
    for (words, fault) in cases {
        assert_refused(&mut sim, Build::default(), &words, fault);
    }
}

#[test]
fn a_small_build_refuses_what_it_left_out() {
    let second_port = Placement { ports: [None, Some(0), None, None], ..Placement::contiguous(0) };
    let mut sim = start(&SMALL);
    for (words, fault) in [
        (encoded(Run { placement: second_port, ..run(1, qam(Modulation::Qpsk), 1.0) }), Fault::Port),
        (encoded(run(8, qam(Modulation::Qpsk), 1.0)), Fault::Length),
        (emit(15, None), Fault::Length),
        (emit(6, Some((128, 9))), Fault::Waveform),
    ] {
        assert_refused(&mut sim, small_build(), &words, fault);
    }
}

/// Offers `words`, takes whatever comes out, and goes on for `linger` clocks.
fn pour(sim: &mut Simulator, words: &[u32], linger: usize) {
    let names = ["s_axis_tdata", "s_axis_tvalid", "s_axis_tready", "m_axis_grid_tready", "m_axis_iq_tready"];
    let [data, valid, ready, grid_ready, iq_ready] = names.map(|name| sim.port(name).unwrap());
    [valid, grid_ready, iq_ready].into_iter().for_each(|port| sim.set(port, 1));
    for &word in words {
        sim.set(data, word.into());
        let taken = (0..30_000).any(|_| {
            sim.eval();
            let taken = sim.is_high(ready);
            sim.tick();
            taken
        });
        assert!(taken, "the core is wedged");
    }
    sim.set(valid, 0);
    (0..linger).for_each(|_| sim.tick());
}

fn damaged_words(rng: &mut ChaCha8Rng) -> Vec<u32> {
    let mut words = Vec::new();
    for _ in 0..2 {
        let symbol = random_symbol(Build::new(4, 15, true).unwrap(), rng);
        let waveform = Some(Waveform { fft_size: 256, prefix: 18, gain: 300 });
        words.extend(symbol.emitted(Emit { blocks: 15, grid: true, waveform }).words);
    }
    let at = rng.random_range(0..words.len());
    match rng.random_range(0..5) {
        0 => words[at] = rng.random(),
        1 => _ = words.remove(at),
        2 => words.truncate(at),
        3 => words[at % 4] ^= 1 << rng.random_range(0..32),
        _ => words[at] ^= 1 << rng.random_range(0..32),
    }
    words
}

#[test]
fn padding_and_sync_recover_from_any_damage() {
    let mut rng = ChaCha8Rng::seed_from_u64(6);
    let (mut sim, mut undamaged) = (start(&FULL), start(&FULL));
    let rounds = std::env::var("UPLIFT_FUZZ_ROUNDS").map_or(40, |rounds| rounds.parse().unwrap());
    for _ in 0..rounds {
        // The longest command has 304 words.
        pour(&mut sim, &[damaged_words(&mut rng), vec![NOP; 303], vec![SYNC]].concat(), 14_000);
        let probe = random_symbol(Build::default(), &mut rng).for_grid();
        let grid = |sim: &mut Simulator| exchange(sim, &probe.words, (12 * probe.blocks, 0), 0.0).values("m_axis_grid");
        assert_eq!(grid(&mut sim), grid(&mut undamaged));
        assert_eq!(status(&sim).fault, None);
    }
}

#[test]
fn one_clock_of_reset_recovers_at_any_moment() {
    let mut rng = ChaCha8Rng::seed_from_u64(7);
    let mut sim = start(&FULL);
    let reset = sim.port("reset").unwrap();
    let probe = [(); 2].map(|()| {
        let mut symbol = Symbol::new(15);
        symbol.add(&run(15, qam(Modulation::Qam16), 1.0), &mut rng);
        let waveform = Some(Waveform { fft_size: 256, prefix: 18, gain: 300 });
        symbol.emitted(Emit { blocks: 15, grid: true, waveform })
    });
    let mut samples = Vec::new();
    for _ in 0..25 {
        let record = exchange(&mut sim, &crate::bench::words(&probe), (360, 548), 0.0);
        assert_grids(&record, &probe);
        assert_eq!(status(&sim), Status::default());
        samples.push(record.values("m_axis_iq"));
        pour(&mut sim, &damaged_words(&mut rng), rng.random_range(0..2000));
        sim.set(reset, 1);
        sim.tick();
        sim.set(reset, 0);
    }
    assert!(samples.iter().all(|run| *run == samples[0]));
}
