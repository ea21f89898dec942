//! The tuned path that `run` takes, against the golden model.

use uplift::cosim::error_db;
use uplift::lte::Complex64;
use uplift::model::{Model, ScFdma};
use uplift::pipeline::Complex32;
use uplift::scenario::Scenario;
use uplift_model::Tuned;
use uplift_scenario::random_scenario;

const LIMIT_DB: f64 = -130.0;

fn widen(values: &[Complex32]) -> Vec<Complex64> {
    values.iter().map(|value| Complex64::new(value.re.into(), value.im.into())).collect()
}

#[test]
fn grid_and_waveform_are_the_golden_models() {
    let examples = ["mimo-20mhz", "busy-cell", "scheme"]
        .map(|name| Scenario::load(format!("{}/examples/{name}.toml", env!("CARGO_MANIFEST_DIR"))).unwrap());
    let random = (0..60).map(|seed| random_scenario(seed).parse::<Scenario>().unwrap());
    for (case, scenario) in examples.into_iter().chain(random).enumerate() {
        let (cell, ports) = (scenario.cell(), scenario.ports());
        let (mut tuned, mut modulator) = (Tuned::new(cell, ports).unwrap(), ScFdma::new(cell).unwrap());
        let (mut got, mut expected) = (Vec::new(), Vec::new());
        for planned in scenario.subframes().take(10) {
            let planned = planned.unwrap();
            let grid = Model::new().render(cell, planned.carrier(0), ports).unwrap();
            tuned.render(planned.carrier(0)).unwrap();
            let error = error_db(&widen(tuned.elements()), grid.as_slice());
            assert!(error < LIMIT_DB, "case {case}, tti {}: {error} dB on the grid", planned.tti);
            for port in 0..ports {
                modulator.modulate(&grid, port, &mut expected).unwrap();
                tuned.modulate(port, 1.0, &mut got);
                let error = error_db(&widen(&got), &expected);
                assert!(error < LIMIT_DB, "case {case}, tti {}: {error} dB on port {port}", planned.tti);
            }
        }
    }
}
