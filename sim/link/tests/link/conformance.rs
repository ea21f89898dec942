use uplift_link::Metric;
use uplift_link::study::{REQUIREMENTS, Requirement};

use crate::run;

#[test]
fn every_requirement_of_ts_36_104_is_met() {
    assert_eq!(REQUIREMENTS.len(), 21);
    for row in REQUIREMENTS {
        let total = run(&row.link().unwrap(), &[row.snr_db], 3000).points.remove(0).total;
        assert!(total[&row.metric].rate() <= row.limit, "{row:?}: {total:?}");
        if row.metric != Metric::CsiError {
            assert!(total[&Metric::FalseAck].rate() <= Requirement::FALSE_ACK_LIMIT, "{row:?}: {total:?}");
        }
    }
}
