//! PUCCH trials per second on one core, with fading and two antennas.
//!
//! A trial makes a random payload, transmits it with the model, draws the channel and the noise, and receives twice:
//! with the signal, and without it for DTX to ACK.

use std::time::{Duration, Instant};

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use uplift_link::study::REQUIREMENTS;
use uplift_link::{Metric, Sweep};

fn pucch(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("trials");
    group.throughput(Throughput::Elements(1)).sample_size(10);
    group.warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(2));
    for row in REQUIREMENTS
        .iter()
        .filter(|row| row.channel != "EPA5" && row.channel != "EVA5" && row.metric != Metric::NackToAck)
    {
        let link = row.link().expect("the requirement is a legal scenario");
        group.bench_function(format!("format {}, {}", row.signal, row.channel), |bencher| {
            bencher.iter_custom(|trials| {
                let mut sweep = Sweep::new([row.snr_db], trials);
                sweep.threads = Some(1);
                let start = Instant::now();
                std::hint::black_box(link.run(&sweep).expect("the sweep is legal"));
                start.elapsed()
            });
        });
    }
    group.finish();
}

criterion_group!(benches, pucch);
criterion_main!(benches);
