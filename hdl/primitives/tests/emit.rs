//! The form of the emitted Verilog. `verify/equivalence.py` proves that it means what rust-hdl wrote.

mod two_clocks;

use two_clocks::TwoClocks;
use uplift_primitives::prelude::Bits;
use uplift_primitives::{Delay, emit};
use uplift_verilator::Design;

fn module_names(verilog: &str) -> Vec<&str> {
    verilog.lines().filter_map(|line| line.strip_prefix("module ")?.strip_suffix('(')).collect()
}

#[test]
fn names_are_flat_clocks_are_plain_and_each_module_stands_once() {
    let verilog = emit(Delay::<Bits<8>>::registers(5), "five");
    assert_eq!(module_names(&verilog), ["five", "five_dff_8"]);
    assert_eq!(verilog.matches(".clock(clock)").count(), 5);
    assert!(!verilog.contains('$') && !verilog.contains("_clock"));
}

#[test]
fn modules_have_the_names_and_comments_of_their_types_and_fields_are_ranges() {
    let verilog = emit(TwoClocks::default(), "two");
    assert_eq!(module_names(&verilog), ["two", "two_crossing", "two_dff_18"]);
    assert!(verilog.contains("/// Takes a value from one clock to another.\nmodule two_crossing("));
    assert!(verilog.contains("    /// Passed on to the converter.\n    output wire dac_clock,"));
    assert!(verilog.contains("assign chosen_d = d[35:18];"));
}

#[test]
fn every_clock_reaches_the_port_that_it_was_given_to() {
    let verilog = emit(TwoClocks::default(), "two");
    assert!(verilog.contains("assign dac_clock = clock;"));
    let mut sim = Design::build(&verilog, "two").unwrap().simulator();
    let [other, choose, d, q, either] =
        ["other_clock", "choose_other", "d", "q", "either"].map(|name| sim.port(name).unwrap());
    sim.set(choose, 1);
    sim.set(d, 9 << 18 | 7);
    (0..5).for_each(|_| sim.tick());
    assert_eq!((sim.get(q), sim.get(either)), (0, 0));
    sim.set(other, 1);
    sim.eval();
    assert_eq!((sim.get(q), sim.get(either)), (7, 9));
}
