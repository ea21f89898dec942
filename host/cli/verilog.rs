//! `uplift verilog`: the core as one self-contained Verilog file, with a FuseSoC core file beside it.

use std::path::{Path, PathBuf};

use serde_json::json;
use uplift_command::Build;
use uplift_core::TOP;

use crate::build_options::BuildOptions;
use crate::console::{count, outln};
use crate::output::{self, Outputs};

const VERSION: &str = env!("CARGO_PKG_VERSION");

#[derive(clap::Args)]
pub struct Args {
    /// The Verilog file; - is standard output. FILE.core, for FuseSoC, goes beside FILE.v
    #[arg(short, long, value_name = "FILE.v", default_value = "uplift_core.v")]
    output: PathBuf,
    #[command(flatten)]
    build: BuildOptions,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let build = args.build.build()?;
    let verilog = [header(build), waivers("off"), uplift_core::verilog(build), waivers("on")].join("\n");
    if output::is_stream(&args.output) {
        return output::write_file(&args.output, verilog);
    }
    let mut outputs = Outputs::new();
    let core_path = args.output.with_extension("core");
    outputs.write(&args.output, verilog)?;
    outputs.write(&core_path, fusesoc_core(&args.output, build))?;
    outputs.commit()?;
    outln!("wrote {}: module {TOP}, {}", args.output.display(), describe(build));
    outln!("wrote {}", core_path.display());
    Ok(())
}

fn describe(build: Build) -> String {
    let outputs = if build.waveform() { "grid and waveform" } else { "grid only" };
    format!("{}, up to {} PRB, {outputs}", count(build.ports(), "port"), build.max_prb())
}

fn header(build: Build) -> String {
    let (ports, max_prb, waveform) =
        (build.ports(), build.max_prb(), if build.waveform() { "" } else { " --no-waveform" });
    format!(
        "// {TOP}: an LTE-Advanced uplink transmitter; {}.\n\
         // Made by Uplift {VERSION}: uplift verilog --ports {ports} --max-prb {max_prb}{waveform}\n\
         // SPDX-License-Identifier: MIT OR Apache-2.0\n",
        describe(build)
    )
}

/// rust-hdl writes 32-bit literals, and the core has no delays that would need a time scale.
fn waivers(switch: &str) -> String {
    ["WIDTH", "TIMESCALEMOD"].map(|warning| format!("/* verilator lint_{switch} {warning} */\n")).concat()
}

fn fusesoc_core(verilog: &Path, build: Build) -> String {
    // A JSON string is a YAML string, whatever the user put in it.
    let file = json!(crate::input::title(verilog));
    // Named after the file, so that several builds can stand in one library.
    let stem = verilog.file_stem().unwrap_or_default().to_string_lossy();
    let name = stem.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    let description = json!(format!("LTE-Advanced uplink transmitter: {}", describe(build)));
    format!(
        "CAPI=2:
name: \"uplift:lte:{name}:{VERSION}\"
description: {description}

filesets:
  rtl:
    file_type: verilogSource
    files:
      - {file}

targets:
  default:
    filesets: [rtl]
    toplevel: {TOP}
  lint:
    filesets: [rtl]
    toplevel: {TOP}
    flow: lint
    flow_options:
      tool: verilator
"
    )
}
