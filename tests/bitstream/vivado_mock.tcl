# Stands in for Vivado. It knows only the commands that the flow may use, insists on their order,
# and gives the slack in $setup and $hold.
set stage start
set ports $extra_ports

proc advance {from to} {
    if {$::stage ne $from} { error "$to cannot follow $::stage" }
    set ::stage $to
}
proc read_verilog {files} {
    set file [open [lindex $files 0]]
    regexp {module sstdma_top\(.*?endmodule} [read $file] top
    set top [string range $top 0 [string first endmodule $top]]
    foreach {- - highest name} [regexp -all -inline {(input|output|inout) \w+ +(?:\[(\d+):0\] )?(\w+);} $top] {
        if {$highest eq ""} { lappend ::ports $name; continue }
        for {set bit 0} {$bit <= $highest} {incr bit} { lappend ::ports "$name\[$bit\]" }
    }
    foreach name $files { file size $name }
}
proc read_xdc {file} { source $file }
proc get_ports {{names {}}} {
    foreach name $names { if {$name ni $::ports} { error "no port $name" } }
    expr {$names eq "" ? $::ports : $names}
}
proc set_property {name value objects} {
    foreach object $objects { set ::property($name,$object) $value }
}
proc get_property {name object} {
    expr {[info exists ::property($name,$object)] ? $::property($name,$object) : ""}
}
proc get_timing_paths {kind args} {
    advance routed routed
    set ::property(SLACK,$kind) [expr {$kind eq "-setup" ? $::setup : $::hold}]
    return $kind
}
proc synth_design {args} { advance start synthesized; set ::part [dict get $args -part] }
proc opt_design {} { advance synthesized optimized }
proc place_design {} { advance optimized placed }
proc route_design {} { advance placed routed }
proc write_bitstream {force name} {
    advance routed written
    set file [open $name w]
    puts $file $::part
    close $file
}
foreach command {
    all_registers create_clock current_design get_cells get_pins report_timing_summary
    report_utilization set_false_path set_max_delay get_clocks set_input_delay
    set_output_delay set_multicycle_path
} { proc $command {args} { return {a b c} } }

if {[catch {source [lindex $argv end]} cause]} {
    puts "ERROR: $cause"
    exit 1
}
