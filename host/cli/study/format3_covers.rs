//! ES 2 614 094: the order of format 3's covers in a shortened subframe.

use uplift_link::study::{CoverPair, PAIRS_OF_FOUR, cover_pairs};
use uplift_link::{Link, Metric, Results, Tally};
use uplift_lte::{Bits, Cell, CoverOrder, Pucch, PucchFormat, Subframe, Transmission};

use super::findings::{Field, Findings, Table, error_chart};
use super::{Bench, HIGH_SPEED, snrs};
use crate::link::error_curve;

const BITS: usize = 20;
const TABLE_SNR_DB: f64 = 15.0;

pub fn run(bench: &Bench) -> anyhow::Result<Findings> {
    let conditions = format!("Four users of {BITS} bits on a shortened format 3 PRB, {} subframes", bench.trials);
    let mut curves = Vec::new();
    for (channel, speed) in [(HIGH_SPEED, "360 km/h"), ("RAYLEIGH55.6", "30 km/h")] {
        for name in ["standard", "unpaired"] {
            let results = measure(bench, name.parse()?, channel, snrs(-5.0, 5.0, 6))?;
            curves.push(error_curve(format!("{name}, {speed}"), &results, Metric::MissedAck, None));
        }
    }
    let plot = error_chart("The order of format 3's covers", &conditions, "missed ACK, all users", curves);
    Ok(Findings {
        tables: vec![distances(), at_speed(bench, &conditions)?],
        plots: vec![("format3-covers", plot)],
        failure: None,
    })
}

fn distances() -> Table {
    let title = "For each pair of users: distance in slot 0 (2 is good) / correlation in slot 1 (0 is good)";
    let pairs = PAIRS_OF_FOUR.map(|(a, b)| format!("{a}, {b}"));
    let mut table = Table::new(title, std::iter::once("order".to_owned()).chain(pairs));
    for &(name, order) in CoverOrder::PRESETS {
        let field = |pair: &CoverPair| {
            Field::text(format!(
                "{} / {}{}",
                pair.distance,
                pair.correlation,
                if pair.is_worst_twice() { " worst" } else { "" }
            ))
        };
        table.add(name, cover_pairs(order).iter().map(field));
    }
    table
}

fn at_speed(bench: &Bench, conditions: &str) -> anyhow::Result<Table> {
    let title = format!("{conditions}: missed ACK % at 360 km/h and {TABLE_SNR_DB} dB");
    let mut table = Table::new(title, ["order", "all users", "best user", "worst user"]);
    for &(name, order) in CoverOrder::PRESETS {
        let mut point = measure(bench, order, HIGH_SPEED, vec![TABLE_SNR_DB])?.points.remove(0);
        let rate = |tally: &Tally| tally.get(&Metric::MissedAck).map_or(0.0, |count| count.rate());
        point.ues.sort_by(|a, b| rate(a).total_cmp(&rate(b)));
        table.add(
            name,
            [&point.total, &point.ues[0], &point.ues[3]].map(|tally| Field::percent(tally, Metric::MissedAck)),
        );
    }
    Ok(table)
}

fn measure(bench: &Bench, order: CoverOrder, channel: &str, snrs_db: Vec<f64>) -> anyhow::Result<Results> {
    let user = |resource: u16| {
        let mut pucch = Pucch::new(PucchFormat::F3, resource.into(), Bits::zeros(BITS));
        (pucch.shortened, pucch.scheme.format3_covers) = (true, order);
        Transmission::new(1 + resource, pucch)
    };
    let frame: Vec<_> = (0..10).map(|tti| Subframe::new(tti, [0, 1, 2, 3].map(user))).collect();
    bench.measure(&order.to_string(), &Link::new(&Cell::new(1, 50), &frame, channel.parse()?)?, &bench.sweep(snrs_db))
}
