//! Drives the emitted core.

use std::sync::LazyLock;

use num_complex::Complex64;
use uplift_command::format::GRID_ONE;
use uplift_command::{Build, Status};
use uplift_verilator::{Beat, Bench, Design, Record, Simulator};

use crate::reference::Symbol;

pub static FULL: LazyLock<Design> = LazyLock::new(|| design(Build::default()));
pub static SMALL: LazyLock<Design> = LazyLock::new(|| design(small_build()));

pub fn small_build() -> Build {
    Build::new(1, 6, false).unwrap()
}

fn design(build: Build) -> Design {
    Design::build(&uplift_core::verilog(build), uplift_core::TOP).unwrap()
}

/// A core with noise in every RAM, just reset.
pub fn start(design: &Design) -> Simulator {
    let mut sim = design.randomised(1);
    sim.reset().unwrap();
    sim
}

pub fn status(sim: &Simulator) -> Status {
    Status::decode(sim.get(sim.port("status").unwrap()) as u32)
}

/// Sends `words`, and expects exactly so many subcarriers and samples.
pub fn exchange(sim: &mut Simulator, words: &[u32], (subcarriers, samples): (usize, usize), chance: f64) -> Record {
    let fields = |bits: usize| {
        let parts = (0..8).map(|part| format!("data[{}:{}]", bits * part + bits - 1, bits * part));
        parts.chain(["last".to_owned()]).collect::<Vec<_>>()
    };
    let (grid, iq) = (fields(24), fields(16));
    Bench::new(sim)
        .random(2, chance, chance)
        .quiet(2000)
        .source("s_axis", &["data"], words.iter().map(|&word| [u64::from(word)]))
        .sink("m_axis_grid", &grid.iter().map(String::as_str).collect::<Vec<_>>(), subcarriers)
        .sink("m_axis_iq", &iq.iter().map(String::as_str).collect::<Vec<_>>(), samples)
        .run()
        .unwrap()
}

pub fn value(beat: &Beat, port: usize) -> Complex64 {
    Complex64::new(beat.signed[2 * port] as f64, beat.signed[2 * port + 1] as f64)
}

pub fn words(symbols: &[Symbol]) -> Vec<u32> {
    symbols.iter().flat_map(|symbol| symbol.words.iter().copied()).collect()
}

pub fn subcarriers(symbols: &[Symbol]) -> usize {
    symbols.iter().map(|symbol| 12 * symbol.blocks).sum()
}

/// Each symbol is whole, within -66 dB, and exactly zero where nothing was put.
pub fn assert_grids(record: &Record, symbols: &[Symbol]) {
    let grids: Vec<&[Beat]> = record.beats("m_axis_grid").split_inclusive(|beat| beat.fields[8] == 1).collect();
    assert_eq!(grids.len(), symbols.len());
    for (number, (beats, symbol)) in grids.into_iter().zip(symbols).enumerate() {
        assert_eq!(beats.len(), 12 * symbol.blocks);
        let (mut error, mut signal) = (0.0, 0.0);
        for (port, wanted) in symbol.grid.iter().enumerate() {
            for (beat, want) in beats.iter().zip(wanted) {
                let got = value(beat, port) / f64::from(GRID_ONE);
                assert!(*want != Complex64::ZERO || got.norm() < 3e-4, "symbol {number} has {got} in a gap");
                error += (got - want).norm_sqr();
                signal += want.norm_sqr();
            }
        }
        assert!(error <= signal * 10_f64.powf(-6.6), "symbol {number}: {:.1} dB", 10.0 * (error / signal).log10());
    }
}

/// Sends symbols that go to the grid output only, and checks them.
pub fn check(sim: &mut Simulator, symbols: &[Symbol], chance: f64) -> Record {
    let record = exchange(sim, &words(symbols), (subcarriers(symbols), 0), chance);
    assert_grids(&record, symbols);
    record
}
