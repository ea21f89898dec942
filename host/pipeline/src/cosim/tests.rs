//! The comparison must fail when the core is wrong. Each test spoils the simulated core's output in one way.

use num_complex::Complex;
use uplift_command::Build;
use uplift_driver::{Capture, Commands, Device, DeviceError};
use uplift_rtl::Rtl;

use super::*;

/// A loud PUSCH on PRB 1 to 4, and 58 dB below it a PUCCH that starts on PRB 0.
const SCENARIO: &str = r#"
    cell = { id = 1, n_rb = 6 }

    [[ue]]
    rnti = 1
    gain_db = 18
    subframe = [{ tti = 3, pusch = { prbs = [[1, 4]], tb = [{ mcs = 20, data = { seed = 1 } }] } }]

    [[ue]]
    rnti = 2
    gain_db = -40
    subframe = [{ tti = 3, pucch = { format = "1a", resource = [0], bits = "1" } }]
"#;

/// Values in a beat of the default build.
const PORTS: usize = 4;

struct Spoilt(Rtl, fn(&mut Capture));

impl Device for Spoilt {
    fn capabilities(&self) -> u32 {
        self.0.capabilities()
    }

    fn exchange(&mut self, commands: &Commands, capture: &mut Capture) -> Result<(), DeviceError> {
        self.0.exchange(commands, capture)?;
        if !capture.grid.is_empty() {
            self.1(capture);
        }
        Ok(())
    }
}

fn mismatches(spoil: fn(&mut Capture)) -> String {
    let scenario: Scenario = SCENARIO.parse().unwrap();
    let backend = Backend::device(move || Ok(Spoilt(Rtl::new(Build::default())?, spoil)));
    Cosim { backend, ..Cosim::default() }.run(&scenario).unwrap().carriers[0].mismatches.join("\n")
}

#[test]
fn the_unspoilt_core_passes() {
    assert_eq!(mismatches(|_| {}), "");
}

#[test]
fn a_gain_error_of_a_fifth_of_a_percent_fails() {
    let found = mismatches(|capture| capture.grid.iter_mut().for_each(|value| *value += *value / 500));
    assert!(found.contains("the grid error is -5"), "{found}");
}

#[test]
fn one_wrong_element_is_found_and_placed() {
    let found = mismatches(|capture| capture.grid[PORTS * (2 * 72 + 20)].re += 300);
    assert!(found.contains("tti 3, port 0, symbol 2, subcarrier 20"), "{found}");
}

#[test]
fn a_weak_channel_cannot_hide_behind_a_loud_one() {
    let found = mismatches(|capture| capture.grid[..PORTS * 12].iter_mut().for_each(|value| *value = -*value * 3));
    assert!(found.starts_with("the grid error of PUCCH format 1a"), "{found}");
}

#[test]
fn a_late_waveform_fails_although_its_grid_is_right() {
    let found = mismatches(|capture| capture.iq.rotate_right(PORTS));
    assert!(found.starts_with("the waveform error is") && !found.contains("grid"), "{found}");
}

#[test]
fn one_wrong_sample_in_a_prefix_is_found() {
    let found = mismatches(|capture| capture.iq[PORTS * 5] += Complex::new(0, 400));
    assert!(found.contains("tti 3, port 0, sample 5"), "{found}");
}
