//! Both flows with the real tools, on a design with one multiplier and one block RAM.
//!
//! The tools are installed on first use, which takes minutes, so these run only with `--include-ignored`.

use std::fs;
use std::path::Path;

use uplift_synth::{Ecp5, Error, Job, Tools};

const VERILOG: &str = "
module top(input wire clock, input wire d, output reg q);
    reg [15:0] a, b, stored, memory [0:1023];
    reg [31:0] product;
    always @(posedge clock) begin
        {a, b} <= {a[14:0], b, d};
        product <= a * b;
        memory[a[9:0]] <= product[23:8];
        stored <= memory[b[9:0]];
        q <= ^stored;
    end
endmodule";

const PINS: &str = r#"LOCATE COMP "clock" SITE "G2"; LOCATE COMP "d" SITE "M1"; LOCATE COMP "q" SITE "L4";"#;

fn with_job(test: impl FnOnce(Job)) {
    let folder = tempfile::tempdir().unwrap();
    let tools = Tools::new(Path::new(env!("CARGO_TARGET_TMPDIR")));
    let constraints = &PINS.replace("; ", ";\n");
    test(Job { verilog: VERILOG, top: "top", constraints, folder: folder.path(), tools: &tools, progress: &|_| {} });
}

#[test]
#[ignore = "needs Yosys and nextpnr"]
fn a_failed_run_leaves_the_earlier_bitstream_alone() {
    with_job(|job| {
        let routed = job.ecp5(&Ecp5::new(25, 50.0)).unwrap();
        assert_eq!((routed.area.multipliers, routed.area.block_rams), (1, 1));
        assert!(routed.fmax_mhz > 50.0 && routed.area.registers >= 32 && routed.area.luts > 0, "{routed:?}");
        assert!(routed.tools.iter().all(|tool| !tool.contains("unknown")), "{routed:?}");
        let bitstream = fs::read(&routed.bitstream).unwrap();
        assert!(bitstream.windows(9).any(|bytes| bytes == b"LFE5U-25F"));

        assert!(matches!(job.ecp5(&Ecp5::new(25, 500.0)), Err(Error::Timing { .. })));
        let broken = Job { verilog: &VERILOG.replace("^stored", "nothing"), ..job };
        assert!(broken.ecp5(&Ecp5::new(25, 50.0)).unwrap_err().to_string().contains("nothing"));
        assert_eq!(fs::read(&routed.bitstream).unwrap(), bitstream);
    });
}

#[test]
#[ignore = "needs Yosys"]
fn a_xilinx_project_has_its_files_and_an_area() {
    with_job(|job| {
        let project = job.xilinx("xc7a100tcsg324-1").unwrap();
        assert_eq!((project.area.multipliers, project.area.block_rams), (1, 1));
        assert!(fs::read_to_string(&project.script).unwrap().contains("set part xc7a100tcsg324-1"));
        assert_eq!(fs::read_to_string(job.folder.join("uplift.v")).unwrap(), VERILOG);
    });
}
