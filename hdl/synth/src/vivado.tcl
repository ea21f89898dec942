
# Builds uplift.bit beside this script: vivado -mode batch -source build.tcl
cd [file dirname [file normalize [info script]]]
read_verilog uplift.v
read_xdc pins.xdc
synth_design -top $top -part $part
opt_design
place_design
route_design
report_utilization -file utilization.txt
report_timing_summary -file timing.txt
foreach check {setup hold} {
    set slack [get_property SLACK [get_timing_paths -$check]]
    if {$slack < 0} {
        error "timing is not met: the worst $check slack is $slack ns; see timing.txt"
    }
}
write_bitstream -force uplift.bit
