//! Tests of the LTE types, their validation and their parameters.

mod any_input;
mod basics;
mod grants;
mod parameters;
mod prach;
mod refusals;
mod schemes;

use proptest::test_runner::{Config, RngSeed};
use uplift_lte::{Bits, Cell, Cluster, Pucch, PucchContent, PucchFormat, PucchSymbol, Pusch, TransportBlock};

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(36_211), failure_persistence: None, ..Config::default() }
}

fn pucch(format: PucchFormat, resource: usize, bits: usize) -> Pucch {
    Pucch::new(format, resource, Bits::zeros(bits))
}

/// A PUSCH at MCS 5 with data of the right length, and as many ports and blocks as `layers` need.
fn pusch(first: usize, count: usize, layers: usize) -> Pusch {
    let mut pusch = Pusch::new(Cluster::new(first, count), vec![TransportBlock::new(5, []); layers.min(2)]);
    (pusch.ports, pusch.layers) = (layers.next_power_of_two(), layers);
    fit_data(&mut pusch);
    pusch
}

fn fit_data(pusch: &mut Pusch) {
    for index in 0..pusch.tb.len() {
        pusch.tb[index].data = vec![0; pusch.transport_block_size(index).unwrap_or(0) / 8].into();
    }
}

/// The symbols of one slot of subframe 0 that are not plain pilots.
fn data_symbols(cell: &Cell, pucch: &Pucch, half: usize) -> Vec<PucchSymbol> {
    let in_slot = pucch.symbols(cell, 0, 0).filter(|symbol| symbol.symbol / cell.cp.symbols_per_slot() == half);
    in_slot.filter(|symbol| !matches!(symbol.content, PucchContent::Pilot(_))).collect()
}
