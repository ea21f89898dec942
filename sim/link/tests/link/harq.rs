//! HARQ, the ACK on a PUSCH, preambles, and the channels that need the time domain.

use uplift_link::{Link, Metric, Sweep, Tally};

use crate::{link, ue};

fn counts(link: &Link, snr_db: f64, trials: u64, change: impl FnOnce(&mut Sweep)) -> Tally {
    let mut sweep = Sweep::new([snr_db], trials);
    change(&mut sweep);
    link.run(&sweep).unwrap().points.remove(0).total
}

/// In white noise a block needs a certain energy, so each halving of the power doubles its transmissions.
#[test]
fn throughput_in_white_noise_falls_in_steps() {
    let link = link(&ue(1, "", r#"pusch = { frc = "A3-2" }"#), "AWGN");
    for (snr_db, expected) in [(-1.0, 1.0), (-5.0, 0.5), (-16.0, 0.0)] {
        let tally = counts(&link, snr_db, 96, |sweep| sweep.transmissions = Some(4));
        assert!((tally[&Metric::Throughput].rate() - expected).abs() < 0.03, "{snr_db} dB: {tally:?}");
    }
    let alone = counts(&link, -5.0, 96, |_| ());
    assert!(alone[&Metric::BlockError].rate() > 0.9 && !alone.contains_key(&Metric::Throughput));
}

#[test]
fn harq_counts_do_not_depend_on_threads() {
    let link = link(&ue(1, "", r#"pusch = { frc = "A4-3" }"#), "EPA5");
    let on = |threads| counts(&link, 6.0, 120, |sweep| (sweep.transmissions, sweep.threads) = (Some(4), Some(threads)));
    assert_eq!(on(1), on(3));
    assert!((0.2..0.95).contains(&on(1)[&Metric::Throughput].rate()));
}

#[test]
fn an_ack_on_the_pusch_is_missed_in_noise_and_seldom_invented() {
    let link = link(&ue(1, "", r#"pusch = { frc = "A3-1", ack = "1", beta_ack = 8 }"#), "AWGN");
    let [clean, noisy] = [10.0, -12.0].map(|snr_db| counts(&link, snr_db, 1000, |_| ()));
    assert_eq!(clean[&Metric::MissedAck].errors, 0);
    assert!(noisy[&Metric::MissedAck].rate() > 0.3, "{noisy:?}");
    assert!(clean[&Metric::FalseAck].rate() < 0.01 && noisy[&Metric::FalseAck].rate() < 0.02, "{clean:?} {noisy:?}");
}

#[test]
fn the_time_domain_agrees_with_the_grid_and_carries_trains_and_moving_ues() {
    let sends = ue(1, "", r#"pusch = { frc = "A4-3" }"#);
    let errors = |channel, snr_db, time_domain| {
        counts(&link(&sends, channel), snr_db, 300, |sweep| sweep.time_domain = time_domain)[&Metric::BlockError].rate()
    };
    let [grid, samples] = [false, true].map(|time_domain| errors("EVA5", 10.0, time_domain));
    assert!((grid - samples).abs() < 0.12 && (0.1..0.9).contains(&grid), "{grid} against {samples}");
    assert_eq!(errors("HST1", 20.0, false), 0.0);
    assert_eq!(errors("MOVING2", 20.0, false), 0.0);
}

#[test]
fn preambles_are_missed_in_noise_and_not_invented() {
    let scenario = "cell = { id = 7, n_rb = 6, prach = { config_index = 3, root = 22, zero_correlation_zone = 1 } }\n\
                    [[ue]]\nrnti = 1\nlink = { timing_offset_us = 8 }\nsubframe = { tti = 1, prach = { preamble = 32 } }";
    let link = Link::of_scenario(&scenario.parse().unwrap(), 0, "AWGN".parse().unwrap()).unwrap();
    let [required, weak] = [-14.2, -22.0].map(|snr_db| counts(&link, snr_db, 1000, |_| ()));
    assert_eq!((required[&Metric::MissedPreamble].errors, required[&Metric::FalsePreamble].errors), (0, 0));
    assert!(weak[&Metric::MissedPreamble].rate() > 0.5);
}
