//! Tests of the golden model.

mod equations;
mod every_field;
mod mathworks;
mod multiplexing;
mod pinned;
mod preamble;

use uplift_lte::{
    Bits, Cell, Channel, Cluster, Complex64, Gold, Grid, Pucch, PucchFormat, Pusch, Subframe, Transmission,
    TransportBlock,
};
use uplift_model::Model;

fn with<T>(mut value: T, change: impl FnOnce(&mut T)) -> T {
    change(&mut value);
    value
}

fn bits(text: &str) -> Bits {
    text.parse().unwrap()
}

fn pucch(format: PucchFormat, resource: usize, payload: &str) -> Pucch {
    Pucch::new(format, resource, bits(payload))
}

/// A PUSCH with arbitrary data, and as many ports and blocks as `layers` need.
fn pusch(first: usize, count: usize, mcs: usize, layers: usize) -> Pusch {
    let mut pusch = Pusch::new(Cluster::new(first, count), vec![TransportBlock::new(mcs, []); layers.min(2)]);
    (pusch.ports, pusch.layers) = (layers.next_power_of_two(), layers);
    with(pusch, fit_data)
}

fn fit_data(pusch: &mut Pusch) {
    for index in 0..pusch.tb.len() {
        let bytes = vec![0; pusch.transport_block_size(index).unwrap() / 8];
        pusch.tb[index].data = with(bytes, |bytes| Gold::new(index as u32).xor_into(bytes)).into();
    }
}

/// The grid of one channel with RNTI 1.
fn render(cell: &Cell, tti: u64, channel: impl Into<Channel>) -> Grid {
    Model::new().render(cell, &Subframe::new(tti, [Transmission::new(1, channel)]), 1).unwrap()
}

/// The elements of a symbol that are not zero.
fn occupied(grid: &Grid, port: usize, symbol: usize) -> Vec<Complex64> {
    grid.symbol(port, symbol).iter().copied().filter(|element| *element != Complex64::ZERO).collect()
}

/// Σ a(i) b*(i).
fn correlation(a: &[Complex64], b: &[Complex64]) -> Complex64 {
    a.iter().zip(b).map(|(a, b)| a * b.conj()).sum()
}

/// The largest difference between two lists of the same length.
fn distance(a: &[Complex64], b: &[Complex64]) -> f64 {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a - b).norm()).fold(0.0, f64::max)
}
