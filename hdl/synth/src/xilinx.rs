//! A Vivado project for a Xilinx 7-series part, with its area from Yosys.

use std::path::PathBuf;

use serde_json::Value;

use crate::job::{VERILOG, Work};
use crate::{Area, Error, Job, Tool};

const PRODUCTS: [&str; 6] = [VERILOG, "pins.xdc", "synth.ys", "yosys.log", "area.json", "build.tcl"];

/// Files for Vivado. Nothing has been placed or routed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Project {
    /// The script that takes the design to a bitstream: `vivado -mode batch -source` it.
    pub script: PathBuf,
    /// The cells that Yosys maps the design to.
    pub area: Area,
    /// The name and version of each tool.
    pub tools: Vec<String>,
}

impl Job<'_> {
    /// Writes the Verilog, the constraints and a Vivado script for `part`, and counts cells with Yosys.
    pub fn xilinx(&self, part: &str) -> Result<Project, Error> {
        let top = self.top;
        let work = Work::start(self, &PRODUCTS)?;
        work.write("pins.xdc", self.constraints)?;
        work.write("build.tcl", &format!("set top {top}\nset part {part}\n{}", include_str!("vivado.tcl")))?;
        let script = format!(
            "read_verilog -noautowire {VERILOG}\nsynth_xilinx -family xc7 -flatten -top {top}\n\
             tee -q -o area.json stat -json\n"
        );
        work.write("synth.ys", &script)?;
        work.run(Tool::Yosys, &["-s", "synth.ys"], "yosys.log")?;
        let area = work.report("area.json", "the count of cells", area)?;
        let tools = vec![work.version(Tool::Yosys)?];
        Ok(Project { script: work.publish(&PRODUCTS)?, area, tools })
    }
}

fn area(report: &Value) -> Option<Area> {
    let mut area = Area { luts: 0, registers: 0, multipliers: 0, block_rams: 0 };
    for (cell, count) in report["design"]["num_cells_by_type"].as_object()? {
        let count = count.as_u64()?;
        match cell.as_str() {
            "DSP48E1" => area.multipliers += count,
            "RAMB18E1" => area.block_rams += count,
            "RAMB36E1" => area.block_rams += 2 * count,
            "RAM32M" | "RAM64M" | "RAM128X1D" | "RAM256X1S" => area.luts += 4 * count,
            "RAM32X1D" | "RAM64X1D" | "RAM128X1S" => area.luts += 2 * count,
            _ if ["LUT", "INV", "SRL", "RAM"].iter().any(|kind| cell.starts_with(kind)) => area.luts += count,
            _ if cell.starts_with("FD") => area.registers += count,
            _ => {}
        }
    }
    Some(area)
}
