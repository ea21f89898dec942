//! Retransmissions, Msg3 and timing advance, as a scenario has them.

use uplift_lte::{Pusch, Transmission};

use super::explicit::written_out;
use super::*;

const GRANT: &str = "prbs = [2, 3], tb = { mcs = 5, data = { pn = 9 } }";

fn sent(scenario: &Scenario) -> Vec<(u64, Transmission)> {
    let of = |subframe: Subframe| subframe.transmissions.into_iter().map(move |sent| (subframe.tti, sent));
    signal(scenario).into_iter().flat_map(of).collect()
}

fn pusch(sent: &Transmission) -> &Pusch {
    let Channel::Pusch(pusch) = &sent.channel else { panic!("{sent:?}") };
    pusch
}

#[test]
fn a_run_lasts_until_its_bundle_has_ended_unless_its_end_is_given() {
    let text = with_ue(&format!("ul_harq.tti_bundling = true\nsubframe = {{ tti = 7, grant = {{ {GRANT} }} }}"));
    let versions =
        |text: &str| sent(&load(text)).iter().map(|(tti, sent)| (*tti, pusch(sent).tb[0].rv)).collect::<Vec<_>>();
    assert_eq!(versions(&text), [(7, 0), (8, 2), (9, 3), (10, 1)]);
    assert_eq!(versions(&format!("run.subframes = 2\n{text}")), [(7, 0), (8, 2)]);
}

#[test]
fn msg3_keeps_its_identity_gain_and_timing_advance_when_it_is_sent_again() {
    let msg3 = format!("{GRANT}, random_access = true, temporary_rnti = 99, timing_advance = 40, gain_db = -3");
    let scenario = load(&with_ue(&format!(
        "enable_256qam = true\nsubframe = [{{ tti = 0, grant = {{ {msg3} }} }}, {{ tti = 8, phich = 'nack' }}]"
    )));
    let all = sent(&scenario);
    for (_, sent) in &all {
        assert_eq!((sent.rnti, sent.gain_db, sent.timing_advance), (99, -3.0, 40));
        assert_eq!(pusch(sent).transport_block_size(0), Some(224));
    }
    assert_eq!((all.len(), &pusch(&all[0].1).tb[0].data), (2, &pusch(&all[1].1).tb[0].data));
    let explicit = written_out(&scenario);
    assert_eq!((sent(&load(&explicit)), explicit.matches("pn = 9").count()), (all, 2));
}

#[test]
fn commands_move_the_timing_advance_and_a_preamble_has_none() {
    let scenario = load(
        "cell = { id = 1, n_rb = 25, prach = { config_index = 14, root = 0, zero_correlation_zone = 1 } }
        [[ue]]
        rnti = 70
        timing_advance = 10
        subframe = [
            { tti = 0, period = 2, count = 50, pucch = { format = 1, resource = 0 } },
            { tti = 1, timing_advance_command = 63, prach.preamble = 0 },
            { tti = 4, timing_advance_command = 30 },
            { tti = 97, timing_advance = 1282 },
        ]",
    );
    let advances: Vec<_> = sent(&scenario).iter().map(|(_, sent)| sent.timing_advance).collect();
    assert_eq!((&advances[..5], &advances[49..]), (&[10, 0, 42, 41, 41][..], &[41, 1282][..]));
    assert!(scenario.has_timing_advance() && !load(&example("pucch-1a")).has_timing_advance());
    assert_eq!(signal(&load(&written_out(&scenario))), signal(&scenario));
}

#[test]
fn what_the_memory_cannot_answer_is_refused_at_its_key() {
    for (second, key, words) in [
        ("tti = 4, phich = 'nack'", "phich", "next turn in tti 8"),
        ("tti = 8, phich = ['ack', 'nack']", "phich", "one value for each block"),
        ("tti = 8, secondary_phich = 'nack'", "secondary_phich", "no second PUCCH group"),
        ("tti = 9, grant = { prbs = [0, 3], tb.mcs = 29 }", "grant.tb.mcs", "is empty"),
        ("tti = 40, grant = { prbs = [0, 3], tb.mcs = 29 }", "grant.tb.mcs", "limit of 5"),
        ("tti = 8, grant = { prbs = [0, 3], tb = { mcs = 30, data = '00' } }", "grant.tb.data", "does not apply"),
        ("tti = 8, grant = { prbs = [0, 3], tb.mcs = 4 }", "grant.tb.data", "missing"),
        ("tti = 8, pusch = { prbs = [0, 3], tb.mcs = 29 }", "pusch.tb.mcs", "only a `grant`"),
        ("tti = 8, srs_request = 'format0'", "srs_request", "aperiodic_srs"),
        ("tti = 8, timing_advance_command = 30", "timing_advance_command", "from 0 to -1"),
        ("tti = 8, period = 1, count = 50, timing_advance_command = 63", "timing_advance_command", "in tti 48"),
    ] {
        let error = refusal(&with_ue(&format!("subframe = [{{ tti = 0, grant = {{ {GRANT} }} }}, {{ {second} }}]")));
        assert_eq!(error.key(), Some(&*format!("ue[0].subframe[1].{key}")), "{error}");
        assert!(error.message().contains(words), "{error}");
    }
}

/// Rows of TS 36.104 tables A.1-1, A.3-1, A.4-1, A.5-1 and A.17-1: PRBs, bits of a symbol, and payload.
#[test]
fn reference_channels_have_the_sizes_of_their_tables() {
    for (name, row) in [
        ("A1-3", (25, 2, 2216)),
        ("A3-1", (1, 2, 104)),
        ("A4-8", (100, 4, 43_816)),
        ("A5-2", (6, 6, 4392)),
        ("A17-1", (6, 8, 5544)),
    ] {
        for ue in ["", "enable_256qam = true", "enable_64qam = false"] {
            let text = with_ue(&format!("{ue}\nsubframe = {{ tti = 0, pusch.frc = '{name}' }}"));
            let scenario = load(&text.replace("n_rb = 25", "n_rb = 100"));
            let all = sent(&scenario);
            let pusch = pusch(&all[0].1);
            assert_eq!((pusch.n_prb(), pusch.modulation(0).bits(), 8 * pusch.tb[0].data.len()), row, "{name}");
            assert_eq!(sent(&load(&written_out(&scenario))), all, "{name} {ue}");
        }
    }
}
