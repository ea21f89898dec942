//! The model's speed, coding included: `cargo bench -p uplift-model`.

use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use uplift_lte::{Bits, Cell, Cluster, Gold, Grid, Pucch, PucchFormat, Pusch, Transmission, TransportBlock};
use uplift_model::{Model, ScFdma};

/// 100 PRB at MCS 28, on as many ports as layers.
fn full_pusch(layers: usize) -> Transmission {
    let blocks = layers.min(2);
    let size = uplift_lte::transport_block_size(28, 100, layers / blocks).expect("the grant is legal");
    let mut data = vec![0; size / 8];
    Gold::new(1).xor_into(&mut data);
    let mut pusch = Pusch::new(Cluster::new(0, 100), vec![TransportBlock::new(28, data); blocks]);
    (pusch.ports, pusch.layers) = (layers, layers);
    Transmission::new(0x46, pusch)
}

fn render(criterion: &mut Criterion) {
    let (cell, mut model) = (Cell::new(42, 100), Model::new());
    let pucch = |format, bits| Transmission::new(0x46, Pucch::new(format, 7, Bits::zeros(bits)));
    let mut grid = Grid::new(&cell, 4);
    for (name, transmission) in [
        ("PUSCH, 100 PRB, MCS 28, one layer", full_pusch(1)),
        ("PUSCH, 100 PRB, MCS 28, four layers", full_pusch(4)),
        ("PUCCH format 1a", pucch(PucchFormat::F1a, 1)),
        ("PUCCH format 3, 16 bits", pucch(PucchFormat::F3, 16)),
    ] {
        criterion.bench_function(name, |bencher| {
            bencher.iter(|| model.add(&cell, 9, black_box(&transmission), &mut grid).expect("it is legal"));
        });
    }
    let (mut modulator, mut samples) = (ScFdma::new(&cell).unwrap(), Vec::new());
    criterion.bench_function("SC-FDMA, 100 PRB, one port", |bencher| {
        bencher.iter(|| modulator.modulate(black_box(&grid), 0, &mut samples).unwrap());
    });
}

criterion_group!(benches, render);
criterion_main!(benches);
