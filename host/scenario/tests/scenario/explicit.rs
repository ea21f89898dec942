//! A plan written as an explicit scenario gives the same transmissions and the same grid.

use std::collections::BTreeSet;

use uplift_lte::Grid;
use uplift_model::Model;
use uplift_scenario::random_scenario;

use super::*;

pub fn written_out(scenario: &Scenario) -> String {
    let mut text = Vec::new();
    scenario.write_explicit(&mut text).unwrap();
    String::from_utf8(text).unwrap()
}

pub fn grids(model: &mut Model, scenario: &Scenario) -> Vec<Grid> {
    let subframes = signal(scenario);
    let on_carriers = subframes.iter().zip(scenario.carriers().iter().cycle());
    on_carriers.map(|(subframe, carrier)| model.render(&carrier.cell, subframe, carrier.ports).unwrap()).collect()
}

#[test]
fn the_explicit_form_of_any_scenario_gives_the_same_grid() {
    let mut model = Model::new();
    let mut seen = BTreeSet::new();
    for text in examples().into_iter().chain((0..300).map(random_scenario)) {
        let scenario = load(&text);
        let explicit_text = written_out(&scenario);
        to_json(&explicit_text);
        let explicit = load(&explicit_text);
        assert!(explicit.ues().iter().all(|ue| ue.control().is_none()));
        assert_eq!(explicit.carriers(), scenario.carriers(), "{text}");
        assert_eq!(signal(&explicit), signal(&scenario), "{text}");
        assert!(grids(&mut model, &explicit) == grids(&mut model, &scenario), "{text}");
        seen.extend(features(&scenario));
    }
    // Nine formats, PUSCH, SRS and PRACH, each with a control plane and without; 14 schemes of the signal and 6 of the
    // control plane.
    assert_eq!(seen.len(), 2 * 12 + 14 + 6, "{seen:?}");
}

#[test]
fn random_scenarios_draw_what_the_ue_remembers() {
    let (mut causes, mut has_msg3, mut has_requested_srs) = (BTreeSet::new(), false, false);
    for scenario in (0..60).map(|seed| load(&random_scenario(seed))) {
        for decided in scenario.subframes().flat_map(|subframe| subframe.unwrap().decisions().to_vec()) {
            causes.extend(decided.uplinks.iter().filter_map(|uplink| Some(format!("{:?}", uplink.attempt?.cause))));
            has_msg3 |= decided.events.grant.iter().any(|grant| grant.random_access);
            has_requested_srs |= decided.events.srs_request[0].is_some() && !decided.uplinks[0].srs.is_empty();
        }
    }
    assert!(causes.len() == 4 && has_msg3 && has_requested_srs, "{causes:?} {has_msg3} {has_requested_srs}");
}

fn features(scenario: &Scenario) -> Vec<String> {
    let mut features: Vec<_> =
        scenario.schemes().iter().flat_map(|name| name.split('=').next()).map(String::from).collect();
    for subframe in scenario.subframes().map(Result::unwrap) {
        for (sent, &ue) in subframe.transmissions(0).iter().zip(subframe.senders(0)) {
            let name = if let Channel::Pucch(pucch) = &sent.channel { pucch.format.name() } else { sent.channel.key() };
            features.push(format!("{name}, decided: {}", scenario.ues()[ue].control().is_some()));
        }
    }
    features
}

#[test]
fn a_stream_stays_a_stream() {
    assert!(written_out(&load(&example("mimo-20mhz"))).len() < 2000);
}
