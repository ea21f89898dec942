//! The host's work for one subframe: from payloads to command words.

use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::{Bencher, Criterion, criterion_group, criterion_main};
use uplift_coding::Encoder;
use uplift_command::Build;
use uplift_driver::{Commands, Settings, Translator};
use uplift_lte::{
    Bits, Cell, Cluster, Gold, Pucch, PucchFormat, Pusch, Subframe, Transmission, TransportBlock, transport_block_size,
};

fn noise(len: usize) -> Bits {
    let mut bytes = vec![0; len.div_ceil(8)];
    Gold::new(len as u32).xor_into(&mut bytes);
    Bits::from_bytes(bytes, len)
}

fn pusch(prbs: Cluster, mcs: usize, layers: usize) -> Pusch {
    let blocks = layers.min(2);
    let size = transport_block_size(mcs, prbs.count, layers / blocks).unwrap();
    let mut pusch = Pusch::new(prbs, vec![TransportBlock::new(mcs, noise(size).into_bytes()); blocks]);
    (pusch.ports, pusch.layers) = (layers, layers);
    pusch
}

fn cases() -> Vec<(&'static str, Vec<Transmission>)> {
    let band = Cluster::new(0, 100);
    let alone = |pusch: Pusch| vec![Transmission::new(0x46, pusch)];
    let mut with_uci = pusch(band, 28, 4);
    (with_uci.uci.ack, with_uci.uci.ri, with_uci.uci.cqi) = (noise(20), noise(2), noise(64));
    let narrow = |ue: u16| Transmission::new(ue + 1, pusch(Cluster::new(4 * usize::from(ue), 4), 20, 1));
    let control = |ue: u16| Transmission::new(ue + 1, Pucch::new(PucchFormat::F3, ue.into(), noise(20)));
    vec![
        ("one layer, MCS 28", alone(pusch(band, 28, 1))),
        ("one layer, MCS 0", alone(pusch(band, 0, 1))),
        ("four layers, MCS 28", alone(pusch(band, 28, 4))),
        ("four layers, MCS 0", alone(pusch(band, 0, 4))),
        ("four layers, MCS 28, UCI", alone(with_uci)),
        ("25 PUSCH of 4 PRB, MCS 20", (0..25).map(narrow).collect()),
        ("100 PUCCH format 3", (0..100).map(control).collect()),
    ]
}

/// Counts each batch as its median call, so that time given to other processes is left out.
fn by_median(bencher: &mut Bencher, mut call: impl FnMut()) {
    bencher.iter_custom(|calls| {
        let mut timed = || {
            let start = Instant::now();
            call();
            start.elapsed()
        };
        let mut times: Vec<_> = (0..calls).map(|_| timed()).collect();
        times.sort_unstable();
        times[times.len() / 2].mul_f64(calls as f64)
    });
}

fn subframes(criterion: &mut Criterion) {
    let cell = Cell::new(1, 100);
    let mut settings = Settings::default();
    settings.waveform_gain = Some(100.0);
    let mut translator = Translator::new(&cell, Build::default(), settings).unwrap();
    let mut commands = Commands::new();
    for (name, transmissions) in cases() {
        let subframe = Subframe::new(0, transmissions);
        criterion.bench_function(&format!("commands/{name}"), |bencher| {
            by_median(bencher, || {
                commands.clear();
                translator.translate(black_box(&subframe), &mut commands).unwrap();
                black_box(commands.words());
            });
        });
    }

    let transmission = Transmission::new(0x46, pusch(Cluster::new(0, 100), 28, 1));
    let mut encoder = Encoder::new();
    criterion.bench_function("scrambled bits/one layer, MCS 28", |bencher| {
        by_median(bencher, || {
            black_box(encoder.encode(&cell, 0, black_box(&transmission)).unwrap());
        });
    });
}

criterion_group! {
    name = benches;
    config = Criterion::default().warm_up_time(Duration::from_millis(500)).measurement_time(Duration::from_secs(2));
    targets = subframes
}
criterion_main!(benches);
