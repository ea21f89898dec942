//! The simulator against theory, against TS 36.104, and against itself.

mod conformance;
mod counting;
mod format_selection;
mod harq;
mod reproducible;
mod studies;
mod theory;

use uplift_link::{Link, Results, Sweep};

/// The link of a 25 PRB cell with these UEs.
fn link(ues: &str, channel: &str) -> Link {
    let scenario = format!("cell = {{ id = 7, n_rb = 25, pucch = {{ n_rb2 = 1 }} }}\n{ues}").parse().unwrap();
    Link::of_scenario(&scenario, 0, channel.parse().unwrap()).unwrap()
}

/// A UE with the keys `own`, and `keys` in subframe 4.
fn ue(rnti: u16, own: &str, keys: &str) -> String {
    format!("[[ue]]\nrnti = {rnti}\n{own}\n[[ue.subframe]]\ntti = 4\n{keys}\n")
}

fn run(link: &Link, snrs_db: &[f64], trials: u64) -> Results {
    link.run(&Sweep::new(snrs_db, trials)).unwrap()
}
