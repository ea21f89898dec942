//! What a run's recordings say about themselves and about each transmission.

use serde_json::json;
use uplift_lte::{Cell, Subframe, Transmission};
use uplift_scenario::{Carrier, Scenario};

use super::Args;
use crate::input::{self, CarrierName};
use crate::sending;
use crate::sigmf::{Annotation, Description, FULL_SCALE, RecordingWriter};

pub fn describe(args: &Args, scenario: &Scenario, index: usize, gain: f64) -> Description {
    let Carrier { cell, ports, .. } = scenario.carriers()[index];
    let schemes = scenario.schemes();
    let warning = if schemes.is_empty() { String::new() } else { format!(" NON-STANDARD: {}.", schemes.join(", ")) };
    let (name, source) = (input::title(&args.scenario), args.backend.description());
    Description {
        datatype: args.iq_format,
        ports,
        sample_rate: cell.sample_rate(),
        scale: gain / FULL_SCALE,
        text: format!("LTE uplink of {name}: cell {}, {} PRB, from {source}.{warning}", cell.id, cell.n_rb),
        more: json!({
            "uplift:backend": args.backend,
            "uplift:carrier": CarrierName::of(index),
            "uplift:cell_id": cell.id,
            "uplift:n_rb": cell.n_rb,
            "uplift:first_tti": scenario.first_tti(),
            "uplift:subframes": scenario.subframe_count(),
            "uplift:non_standard": schemes,
        }),
    }
}

/// Annotates the transmissions of the run's subframe `number`.
pub fn annotate(recording: &mut RecordingWriter, cell: &Cell, number: u64, subframe: &Subframe) -> anyhow::Result<()> {
    let with_ports = |sent: &Transmission| (sent.ports(), annotation(cell, number, subframe.tti, sent));
    let mut annotations: Vec<_> = subframe.transmissions.iter().map(with_ports).collect();
    annotations.sort_by_key(|(_, annotation)| annotation.samples.start);
    annotations.iter().try_for_each(|(ports, annotation)| recording.annotate(*ports, annotation))
}

fn annotation(cell: &Cell, number: u64, tti: u64, sent: &Transmission) -> Annotation {
    let (symbols, subcarriers) = sent.footprint(cell, tti);
    let sample = |symbol| number * cell.samples_per_subframe() as u64 + cell.symbol_start(symbol) as u64;
    let hertz = |edge: usize| (edge as f64 - cell.subcarriers() as f64 / 2.0) * 15e3;
    let mut label = format!("{} {}", input::ue_name(sent.rnti), sending::name(&sent.channel));
    let mut more = json!({
        "uplift:tti": tti,
        "uplift:rnti": sent.rnti,
        "uplift:channel": sent.channel.key(),
        "uplift:gain_db": sent.gain_db,
    });
    let schemes = sent.schemes();
    if !schemes.is_empty() {
        label += " (non-standard)";
        more["uplift:non_standard"] = schemes.into();
    }
    let band = [subcarriers.start, subcarriers.end].map(hertz);
    Annotation { samples: sample(symbols.start)..sample(symbols.end), band, label, more }
}
