//! Loads a scenario, cosimulates it, records the simulated core as SigMF, and decodes that recording.
//!
//!     cargo run --example round_trip -- examples/busy-cell.toml busy

use std::error::Error;

use uplift::cosim::Cosim;
use uplift::decode::Decoder;
use uplift::driver::Build;
use uplift::files::{Datatype, Description, Outputs, Recording, RecordingWriter};
use uplift::pipeline::{self, Backend, Levels, Pipeline};
use uplift::scenario::Scenario;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [source, stem] = &arguments[..] else { return Err("usage: round_trip SCENARIO STEM".into()) };
    let scenario = Scenario::load(source)?;

    let report = Cosim::default().run(&scenario)?;
    println!("the core's grid is within {:.1} dB of the model's", report.grid_error_db);
    if !report.passed {
        return Err("the core differs from the model".into());
    }

    let settings = Levels::default().settings(&scenario, 0)?;
    let core = Backend::Rtl(Build::new(scenario.ports(), 100, true)?);
    let pipeline = Pipeline::new(core, scenario.cell(), scenario.ports(), settings)?;
    let mut description = Description::of_scenario(&pipeline, &scenario, 0)?;
    description.datatype = Datatype::Ci16Le;
    let mut outputs = Outputs::sparing(source, &scenario);
    let mut writer = RecordingWriter::create(&mut outputs, stem, &description)?;
    let sent = pipeline.run(pipeline::subframes(&scenario, 0), &mut [&mut writer])?;
    writer.finish(&mut outputs)?;
    outputs.commit()?;
    println!("recorded {} transmissions in {} subframes", sent.transmissions, sent.subframes);

    let heard = Decoder::default().run_with(&scenario, &mut Recording::open(stem)?, |decoded| {
        println!("tti {}, RNTI {:#06x}: {:?}", decoded.tti, decoded.sent.rnti, decoded.verdict);
        Ok(())
    })?;
    if heard.expected != sent.transmissions || heard.errors > 0 {
        return Err(format!("{} of {} transmissions did not decode", heard.errors, heard.expected).into());
    }
    Ok(())
}
