use uplift_link::Metric::{self, *};
use uplift_link::{Error, Link};

use crate::{link, run, ue};

/// Without noise nothing is wrong, and without signal everything is. Returns how much each trial could get wrong.
fn opportunities(ues: &str) -> Vec<(Metric, u64)> {
    let results = run(&link(ues, "AWGN"), &[40.0, -60.0], 100);
    for (metric, count) in &results.points[0].total {
        assert!(count.errors == 0 || [FalseAck, FalseSr, FalseCsi].contains(metric), "{metric:?}: {count:?}");
    }
    for (metric, count) in &results.points[1].total {
        let is_false_alarm = [FalseAck, FalseSr, FalseCsi, NackToAck].contains(metric);
        assert!(if is_false_alarm { count.rate() < 0.05 } else { count.rate() > 0.95 }, "{metric:?}: {count:?}");
    }
    let total = &results.points[0].total;
    let acks =
        [MissedAck, NackToAck].iter().filter_map(|metric| total.get(metric)).map(|count| count.out_of).sum::<u64>();
    let per_trial = |metric| match metric {
        MissedAck => Some(acks / 100),
        MissedSr => Some(1),
        NackToAck | FalseSr => None,
        _ => Some(total[&metric].out_of / 100),
    };
    total.keys().filter_map(|&metric| Some((metric, per_trial(metric)?))).collect()
}

#[test]
fn each_part_of_a_payload_is_counted_as_what_it_is() {
    let format_2b = r#"pucch = { format = "2b", resource = 1, bits = "00000000", ack = "00" }"#;
    assert_eq!(opportunities(&ue(1, "", format_2b)), [(MissedAck, 2), (FalseAck, 2), (CsiError, 1), (FalseCsi, 1)]);

    let pusch = r#"pusch = { prbs = [[2, 2]], tb = [{ mcs = 2, data = { pn = 9 } }], ack = "000", ri = "000000", cqi = "0000000" }"#;
    assert_eq!(
        opportunities(&ue(1, "", pusch)),
        [(MissedAck, 3), (FalseAck, 3), (CsiError, 1), (RiError, 1), (BlockError, 1)]
    );
}

#[test]
fn the_control_plane_says_what_the_bits_mean() {
    let downlink = r#"sr = false
        downlink = [{ cell = 0, ack = "11", n_cce = 4 }, { cell = 1, ack = "0", ari = 1 }]"#;
    let format_3 = "harq = { cells = [2, 1, 2], sr_resource = 30, format3 = [5, 6, 7, 8] }";
    assert_eq!(opportunities(&ue(1, format_3, downlink)), [(MissedAck, 5), (FalseAck, 5), (MissedSr, 1)]);
    let selection = "harq = { cells = [2, 1], sr_resource = 30, channel_selection = [[10], [11], [12], [13]] }";
    assert_eq!(opportunities(&ue(1, selection, downlink)), [(MissedAck, 3), (FalseAck, 3), (MissedSr, 1)]);
}

#[test]
fn each_ue_has_its_own_power_channel_and_timing() {
    let owns = ["", "gain_db = -8", r#"link = { channel = "RAYLEIGH5" }"#, "link = { timing_offset_us = 4.5 }"];
    let on_its_own_prb = |(own, index)| {
        ue(index, own, &format!(r#"pucch = {{ format = "1b", resource = {}, bits = "00" }}"#, 36 * index))
    };
    let ues: String = owns.into_iter().zip(1..).map(on_its_own_prb).collect();
    let point = run(&link(&ues, "AWGN"), &[-8.0], 400).points.remove(0);
    let missed: Vec<_> = point.ues.iter().map(|tally| tally[&MissedAck].rate()).collect();
    assert!(missed[0] == 0.0 && missed[1..].iter().all(|&rate| rate > 0.02), "{missed:?}");
    assert!(point.ues.iter().all(|tally| tally[&FalseAck].occasions == 100));
}

#[test]
fn four_layers_get_through_fast_fading() {
    let pusch = "pusch = { prbs = [[2, 6]], ports = 4, layers = 4, tb = [{ mcs = 8, data = { pn = 9 } }, { mcs = 8, data = { pn = 9 } }] }";
    let mut sweep = uplift_link::Sweep::new([0.0, 20.0], 15);
    sweep.antennas = 4;
    let results = link(&ue(1, "link = { timing_offset_us = 1 }", pusch), "EVA300").run(&sweep).unwrap();
    assert_eq!(results.points.iter().map(|point| point.total[&BlockError].errors).collect::<Vec<_>>(), [30, 0]);
}

#[test]
fn what_cannot_be_simulated_is_refused() {
    let refusal = |ue: String| {
        let scenario = format!("cell = {{ id = 1, n_rb = 25 }}\n{ue}").parse().unwrap();
        Link::of_scenario(&scenario, 0, "AWGN".parse().unwrap()).err().unwrap()
    };
    assert!(matches!(refusal(ue(1, "", "srs = { bandwidth_config = 7 }")), Error::NothingToCount));
    let late =
        refusal(ue(1, "link = { timing_offset_us = 5 }", r#"pucch = { format = "1", resource = 0 }"#)).to_string();
    assert!(late.contains("ue[0].link.timing_offset_us = 5") && late.contains("-4.7 to 4.7"), "{late}");
}
