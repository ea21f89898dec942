use uplift_link::{Error, Link, Results, Shard, Sweep};

use crate::{link, ue};

fn two_ues(channel: &str) -> Link {
    let format_3 = ue(1, "", r#"pucch = { format = "3", resource = 5, bits = "000000000" }"#);
    link(&(format_3 + &ue(2, "", r#"pucch = { format = "1b", resource = 40, bits = "00" }"#)), channel)
}

fn run(link: &Link, change: impl Fn(&mut Sweep)) -> Results {
    let mut sweep = Sweep::new([-12.0, -8.0], 301);
    change(&mut sweep);
    link.run(&sweep).unwrap()
}

fn shard(link: &Link, number: u32) -> Results {
    run(link, |sweep| sweep.shard = Shard::new(number, 3).unwrap())
}

#[test]
fn only_the_seed_changes_the_counts() {
    let link = two_ues("EVA70");
    let alone = run(&link, |sweep| sweep.threads = Some(1));
    assert_eq!(alone, run(&link, |sweep| sweep.threads = Some(5)));
    assert_eq!(alone.points[1], run(&link, |sweep| sweep.snrs_db = vec![-8.0]).points[0]);
    assert_ne!(alone.points, run(&link, |sweep| sweep.seed = 2).points);
}

#[test]
fn shards_merge_through_json_into_the_whole_run() {
    let link = two_ues("EVA70");
    let mut merged = shard(&link, 3);
    assert_eq!((merged.trials_run(), merged.missing_shards().collect()), (101, vec![1, 2]));
    for number in [1, 2] {
        merged.merge(&serde_json::from_str(&serde_json::to_string(&shard(&link, number)).unwrap()).unwrap()).unwrap();
    }
    assert_eq!((merged.trials_run(), merged.points), (301, run(&link, |_| ()).points));
}

#[test]
fn a_shard_that_does_not_belong_is_refused() {
    let link = two_ues("EVA70");
    let mut first = shard(&link, 1);
    assert!(matches!(first.merge(&shard(&link, 1)), Err(Error::DuplicateShard(_))));

    let other_scenario = crate::link(&ue(1, "", r#"pucch = { format = "1", resource = 0 }"#), "EVA70");
    let strangers = [
        ("scenario", shard(&other_scenario, 2)),
        ("ues", shard(&two_ues("EVA5"), 2)),
        ("seed", run(&link, |sweep| sweep.seed = 9)),
        ("shard_count", run(&link, |_| ())),
    ];
    for (expected, stranger) in strangers {
        assert!(matches!(first.merge(&stranger), Err(Error::OtherRun { key, .. }) if key == expected), "{expected}");
    }
    let mut damaged = shard(&link, 2);
    damaged.points[0].ues[0].clear();
    assert!(matches!(first.merge(&damaged), Err(Error::Damaged(_))));
    assert_eq!(first, shard(&link, 1));
    assert!(["0/3", "4/3", "1/0", "1", "a/b"].iter().all(|text| text.parse::<Shard>().is_err()));
}
