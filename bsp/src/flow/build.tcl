# Run from this folder: vivado -mode batch -source build.tcl
set design @DESIGN@
file delete -- $design.bit $design.unchecked.bit $design.results

read_verilog {@SOURCES@}
read_xdc $design.xdc
read_xdc ${design}_vivado.xdc

# Re-encoding a state machine would add states that it cannot recover from.
synth_design -top @TOP@ -part @PART@ -fsm_extraction off -shreg_min_size 64
foreach port [get_ports] {
    if {[get_property PACKAGE_PIN $port] eq ""} {
        error "port $port is not constrained to a pin"
    }
}
opt_design
place_design
route_design
report_utilization -file $design.utilization.rpt
report_timing_summary -file $design.timing.rpt

proc worst_slack {kind} {
    set path [get_timing_paths $kind -max_paths 1 -nworst 1]
    if {[llength $path] == 0} {
        error "the design has no timed path"
    }
    return [get_property SLACK $path]
}
proc cells {pattern} {
    return [llength [get_cells -hierarchical -quiet -filter "REF_NAME =~ $pattern"]]
}
set setup [worst_slack -setup]
set hold [worst_slack -hold]
set results [open $design.results w]
puts $results "$setup $hold [cells LUT*] [cells FD*] [cells RAMB*]"
close $results
if {$setup < 0 || $hold < 0} {
    error "timing missed: setup slack $setup ns, hold slack $hold ns"
}

write_bitstream -force $design.unchecked.bit
file rename -- $design.unchecked.bit $design.bit
