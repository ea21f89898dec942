//! The study of ways to choose the PUCCH format.

use uplift_link::study::{FormatStudy, PolicyCurve};

fn study(miss_rate: f64, trials: usize) -> Vec<PolicyCurve> {
    let mut study = FormatStudy::new(1);
    (study.miss_rate, study.trials) = (miss_rate, trials);
    study.run().unwrap()
}

#[test]
fn without_misses_the_study_shows_only_the_saving() {
    for curve in study(0.0, 1) {
        let first_on_format4 = if curve.policy == "fixed" { 2 } else { 12 };
        for point in curve.points {
            let prbs = match point.scheduled_cells {
                1 => 1.0 / 18.0,
                cells if cells < first_on_format4 => 0.2,
                _ => 2.0,
            };
            assert_eq!((point.prbs, point.disagreement, point.acks_lost), (prbs, 0.0, 0.0), "{}", curve.policy);
        }
    }
}

#[test]
fn with_misses_the_study_repeats_and_meets_the_closed_form() {
    let curves = study(0.2, 100);
    assert_eq!(curves, study(0.2, 100));
    // With many cells the fixed codebook loses just the assignments that were missed. The deviation is 0.003.
    let loaded = &curves[0].points[20..];
    let lost = loaded.iter().map(|point| point.acks_lost).sum::<f64>() / loaded.len() as f64;
    assert!((lost - 0.2).abs() < 0.01, "{lost}");
    // At the twelfth cell, dai_range falls back to format 3 whenever that one is missed. The deviation is 0.04.
    assert!((curves[2].points[11].disagreement - 0.2).abs() < 0.12);
}
