# Stands in for Vivado. It knows only the commands that the flow may use, insists on their order,
# and gives the slack in $setup and $hold. What Vivado would drop with a warning, such as a
# constraint on nothing, is an error here.
set stage start
set constraint_files {}
set clocks {}

proc advance {from to} {
    if {$::stage ne $from} { error "$to cannot follow $::stage" }
    set ::stage $to
}
proc text_of {name} {
    set file [open $name]
    try { read $file } finally { close $file }
}
proc some {what objects} {
    if {[llength $objects] == 0} { error "no $what" }
    return $objects
}
# Gives the options by name, and the other words under `rest`.
proc options {words switches valued} {
    set found {rest {}}
    while {[llength $words]} {
        set words [lassign $words word]
        if {$word in $valued} {
            set words [lassign $words value]
            dict set found $word [some "objects after $word" $value]
        } elseif {$word in $switches} {
            dict set found $word 1
        } elseif {[string match {-[a-z]*} $word]} {
            error "unknown option $word"
        } else {
            dict lappend found rest $word
        }
    }
    return $found
}

# The design: its ports, and the names of its cells and pins.

proc read_verilog {files} {
    foreach name $files {
        regsub -all {//[^\n]*} [text_of $name] "" text
        foreach body [split [string map {endmodule \0} $text] \0] {
            if {[regexp {\mmodule\s+(\w+)} $body - module]} { set ::source($module) $body }
        }
    }
}
# Each is a name, a type and its pins. Vivado calls the flip-flops of `q` `q_reg`.
proc children {module} {
    if {[info exists ::children($module)]} { return $::children($module) }
    set found {}
    regsub -all {#\((?:[^()]|\([^()]*\))*\)} $::source($module) "" body
    foreach statement [split $body ";"] {
        if {[string first . $statement] < 0} continue
        if {[regexp {(\w+)\s+(\w+)\s*\(\s*\.} $statement - type name]} {
            lappend found $name $type [dict values [regexp -all -inline {\.(\w+)\(} $statement]]
        }
    }
    if {[string first posedge $body] >= 0} {
        foreach {- name} [regexp -all -inline {(\w+) <=} $body] { lappend found ${name}_reg FDRE {C D Q} }
    }
    set ::children($module) $found
}
proc elaborate {module path} {
    foreach {name type pins} [children $module] {
        set ::cell($path$name) $type
        foreach pin $pins { set ::pin($path$name/$pin) $type }
        if {[info exists ::source($type)]} {
            elaborate $type $path$name/
        } elseif {$type ni {BUFG FDRE IBUFDS LUT1 LUT2 MMCME2_BASE}} {
            error "module $type not found"
        }
    }
}
proc read_xdc {name} { lappend ::constraint_files $name }
proc synth_design {args} {
    advance start synthesized
    set ::part [dict get $args -part]
    set top [dict get $args -top]
    foreach name $::extra_ports { set ::direction($name) input }
    foreach {- way highest name} [regexp -all -inline {(input|output|inout) \w+ +(?:\[(\d+):0\] )?(\w+);} $::source($top)] {
        if {$highest eq ""} { set ::direction($name) $way; continue }
        for {set bit 0} {$bit <= $highest} {incr bit} { set ::direction($name\[$bit\]) $way }
    }
    elaborate $top ""

    # Of Tcl itself, an XDC file may use only these three commands.
    set xdc [interp create -safe]
    foreach command [$xdc eval {info commands}] {
        if {$command ni {set list expr}} { $xdc hide $command }
    }
    foreach command {
        all_registers create_clock current_design get_cells get_clocks get_pins get_ports set_false_path
        set_input_delay set_max_delay set_multicycle_path set_output_delay set_property
    } { $xdc alias $command $command }
    foreach name $::constraint_files { $xdc eval [text_of $name] }
}

# Queries.

proc get_ports {args} {
    if {[llength $args] == 0} { return [array names ::direction] }
    foreach name [some "ports matched ''" [lindex $args 0]] {
        if {![info exists ::direction($name)]} { error "no ports matched '$name'" }
    }
    lindex $args 0
}
proc matching {kind words} {
    set given [options $words {-hierarchical -quiet} -filter]
    set test [expr {[dict exists $given -filter] ? [dict get $given -filter] : 1}]
    regsub -all {(\w+) =~ ([^\s)]+)} $test {[string match {\2} $\1]} test
    set test [string map {IS_SEQUENTIAL {($REF_NAME eq "FDRE")}} $test]
    set found {}
    foreach {NAME REF_NAME} [array get ::$kind {*}[dict get $given rest]] {
        if {([dict exists $given -hierarchical] || [llength [dict get $given rest]]) && [expr $test]} { lappend found $NAME }
    }
    if {[dict exists $given -quiet]} { return $found }
    some "${kind}s matched '$words'" $found
}
proc get_cells {args} { matching cell $args }
proc get_pins {args} { matching pin $args }
proc all_registers {clock_pins} { get_pins -hierarchical -filter {IS_SEQUENTIAL && NAME =~ */C} }
proc current_design {} { return design }
proc get_clocks {args} {
    set given [options $args -include_generated_clocks -of_objects]
    if {[dict exists $given -of_objects]} { return derived }
    foreach name [dict get $given rest] {
        if {$name ni $::clocks} { error "no clocks matched '$name'" }
    }
    some "clocks matched ''" [dict get $given rest]
}
proc get_property {name object} {
    expr {[info exists ::property($name,$object)] ? $::property($name,$object) : ""}
}

# Constraints.

proc refuse_ports {objects way use} {
    foreach name $objects {
        if {[info exists ::direction($name)] && $::direction($name) eq $way} { error "$way port $name cannot $use" }
    }
}
proc set_property {name value objects} {
    if {$name ni {ASYNC_REG CFGBVS CONFIG_VOLTAGE IOSTANDARD PACKAGE_PIN PULLTYPE SLEW}} { error "no property $name" }
    foreach object [some "objects for $name" $objects] {
        if {$name eq "PACKAGE_PIN"} {
            if {[info exists ::occupant($value)]} { error "pin $value is taken by $::occupant($value)" }
            set ::occupant($value) $object
        }
        set ::property($name,$object) $value
    }
}
proc create_clock {args} {
    set given [options $args {} {-name -period}]
    set port [lindex [some "port for the clock" [dict get $given rest]] 0]
    refuse_ports $port output "take a clock"
    lappend ::clocks [expr {[dict exists $given -name] ? [dict get $given -name] : $port}]
}
proc path_constraint {switches args} {
    set given [options $args $switches {-from -to}]
    if {[dict exists $given -from]} {
        refuse_ports [dict get $given -from] output "start a path"
    } elseif {[dict exists $given -datapath_only]} {
        error "-datapath_only needs -from"
    }
    if {[dict exists $given -to]} { refuse_ports [dict get $given -to] input "end a path" }
}
proc port_delay {wrong_way args} {
    set given [options $args {-add_delay -max -min} -clock]
    get_clocks [dict get $given -clock]
    refuse_ports [some "ports for the delay" [lindex [dict get $given rest] 1]] $wrong_way "have this delay"
}
interp alias {} set_max_delay {} path_constraint -datapath_only
interp alias {} set_false_path {} path_constraint {}
interp alias {} set_multicycle_path {} path_constraint -setup
interp alias {} set_input_delay {} port_delay output
interp alias {} set_output_delay {} port_delay input

# The rest of the flow.

proc opt_design {} { advance synthesized optimized }
proc place_design {} { advance optimized placed }
proc route_design {} { advance placed routed }
proc report_utilization {args} { advance routed routed }
proc report_timing_summary {args} { advance routed routed }
proc get_timing_paths {kind args} {
    advance routed routed
    set ::property(SLACK,$kind) [expr {$kind eq "-setup" ? $::setup : $::hold}]
    return $kind
}
proc write_bitstream {force name} {
    advance routed written
    foreach port [get_ports] {
        if {[get_property IOSTANDARD $port] eq ""} { error "port $port has no I/O standard" }
    }
    set file [open $name w]
    puts $file $::part
    close $file
}

if {[catch {source [lindex $argv end]} cause]} {
    puts "ERROR: $cause"
    exit 1
}
