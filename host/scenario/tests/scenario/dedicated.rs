//! The keys that decide how a PUSCH is read and where it lies, and the gain of a single transmission.

use uplift_lte::{Cluster, McsTable, Pusch};

use super::*;

const BLOCK: &str = "tb = { mcs = 24, data = { pn = 9 } }";

fn first_pusch(text: &str) -> Pusch {
    match channels(&load(text)).remove(0) {
        (_, Channel::Pusch(pusch)) => pusch,
        other => panic!("{other:?}"),
    }
}

#[test]
fn the_ue_has_the_last_word_on_the_mcs_table() {
    let cases = [
        (true, "", McsTable::Qam64),
        (false, "", McsTable::Qam16),
        (false, "enable_64qam = true", McsTable::Qam64),
        (true, "enable_64qam = false", McsTable::Qam16),
        (false, "enable_64qam = false\nenable_256qam = true", McsTable::Qam256),
    ];
    for (of_cell, of_ue, table) in cases {
        for key in ["pusch", "grant"] {
            let text = with_ue(&format!("{of_ue}\nsubframe = {{ tti = 0, {key} = {{ riv = 60, {BLOCK} }} }}"));
            let pusch = first_pusch(&text.replace("n_rb = 25", &format!("n_rb = 25, pusch.enable_64qam = {of_cell}")));
            assert_eq!((pusch.mcs_table, pusch.prbs), (table, Cluster::new(10, 3)), "{text}");
        }
    }
}

#[test]
fn the_gain_of_a_transmission_adds_to_that_of_its_ue() {
    let scenario = load(&with_ue(&format!(
        "gain_db = -6\nsubframe = [
            {{ tti = 0, pucch = {{ format = 1, resource = 0, shortened = true, gain_db = 2.5 }}, srs = {{ bandwidth_config = 7 }} }},
            {{ tti = 1, grant = {{ prbs = [0, 1], {BLOCK}, gain_db = -10 }} }},
        ]"
    )));
    let gains: Vec<_> =
        signal(&scenario).into_iter().flat_map(|sub| sub.transmissions).map(|sent| sent.gain_db).collect();
    assert_eq!(gains, [-3.5, -6.0, -16.0]);
}

#[test]
fn refusals_name_the_key_of_a_pusch_or_a_grant() {
    let cases = [
        ("riv = 60, prbs = [0, 1]", "riv", "already gives the allocation"),
        ("riv = 153", "riv", "gives 7 PRB from PRB 3"),
        ("riv = 325", "riv", "0 to 324"),
        ("ports = 1", "prbs", "or a `riv`"),
        ("riv = 0, hopping = '11'", "hopping", r#""0" or "1""#),
        ("prbs = [10, 6], hopping = '0'", "hopping", "lands on PRB 22 to 27"),
        ("riv = 0, gain_db = 19", "gain_db", "a sum from -40 to 18"),
    ];
    for (keys, key, reason) in cases {
        for table in ["pusch", "grant"] {
            let text = with_ue(&format!("subframe = [{{ tti = 0, {table} = {{ {keys}, {BLOCK} }} }}]"));
            let error = refusal(&text.replace("n_rb = 25", "n_rb = 25, pusch.hopping_mode = 'intra'"));
            assert_eq!(error.key(), Some(&*format!("ue[0].subframe[0].{table}.{key}")), "{error}");
            assert!(error.message().contains(reason), "{error}");
        }
    }
}

#[test]
fn it_is_the_second_slot_that_has_to_make_room_for_srs() {
    // The cell sounds on PRB 10 to 13, and each grant hops by 12.
    let cell = "n_rb = 25, pusch.hopping_mode = 'intra', srs = { subframe_config = 0, bandwidth_config = 7 }";
    let shortened = [0, 12].map(|first| {
        let text =
            with_ue(&format!("subframe = {{ tti = 0, grant = {{ prbs = [{first}, 2], hopping = '0', {BLOCK} }} }}"));
        first_pusch(&text.replace("n_rb = 25", cell)).shortened
    });
    assert_eq!(shortened, [true, false]);
}

#[test]
fn hopping_that_no_dci_can_ask_for_gets_a_warning() {
    let warnings = [10, 12].map(|count| {
        let text =
            with_ue(&format!("subframe = {{ tti = 0, pusch = {{ prbs = [0, {count}], hopping = '1', {BLOCK} }} }}"));
        load(&text).warnings().iter().filter(|warning| warning.to_string().contains("at most 10 PRB")).count()
    });
    assert_eq!(warnings, [0, 1]);
}
