//! Trials per second on one core, with fading and two antennas.
//!
//! A trial makes a random payload, transmits it with the model, draws the channel and the noise, and receives. A
//! PUCCH is received twice: with the signal, and without it for the false alarms.

use std::time::{Duration, Instant};

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use uplift_link::study::REQUIREMENTS;
use uplift_link::{Link, Metric, Sweep};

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
            bencher.iter_custom(|trials| time(&link, row.snr_db, trials));
        });
    }
    group.finish();
}

/// 50 PRB at MCS 20 in EVA70. About a tenth of the blocks are lost at 14 dB, and hardly any at 20 dB.
fn pusch(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("trials");
    group.throughput(Throughput::Elements(1)).sample_size(10);
    group.warm_up_time(Duration::from_millis(300)).measurement_time(Duration::from_secs(2));
    let scenario = r#"
        cell = { id = 42, n_rb = 50 }
        ue = [{ rnti = 0x46, subframe = [{ tti = 0, pusch = { prbs = [0, 50], tb = { mcs = 20, data = { pn = 9 } } } }] }]"#;
    let (scenario, channel) = (scenario.parse().expect("it is legal"), "EVA70".parse().expect("it is a channel"));
    let link = Link::of_scenario(&scenario, 0, channel).expect("the scenario has a PUSCH");
    for snr_db in [14.0, 20.0] {
        group.bench_function(format!("PUSCH, EVA70, {snr_db} dB"), |bencher| {
            bencher.iter_custom(|trials| time(&link, snr_db, trials));
        });
    }
    group.finish();
}

fn time(link: &Link, snr_db: f64, trials: u64) -> Duration {
    let mut sweep = Sweep::new([snr_db], trials);
    sweep.threads = Some(1);
    let start = Instant::now();
    std::hint::black_box(link.run(&sweep).expect("the sweep is legal"));
    start.elapsed()
}

criterion_group!(benches, pucch, pusch);
criterion_main!(benches);
