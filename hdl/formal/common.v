// A property drives three wires. `fails` must never rise, and `covered` must be able to.
// `lemma_fails` must never rise either: it says enough of the registers to make the claim inductive.
//
// What every property knows of a node. The core's ports are here under their own names, and its
// registers as `module__register`. An input that nothing drives is free on every clock.

localparam LEAD = 0, SIGNALING = 1, DATA = 2, TAIL = 3;
localparam WAITING = 0, PASSING = 1, FINISHING = 2, DISCARDING = 3;

// Clocks since the arbitrary first state, up to 7.
reg [2:0] age = 0;
always @(posedge clock) age <= age + (age != 7);

wire frame_start = slot_start && slot == 0 && timer__wrapping && age == 7;
reg [1:0] frames_begun = 0;
always @(posedge clock) frames_begun <= frames_begun + (frame_start && frames_begun != 2);
wire begun = frames_begun != 0, formed = frames_begun == 2;

wire sensed = latch__present;
wire stopped = !running || timer__was_cut;

reg was_guard = 0, was_beacon = 0, was_holding = 0, was_stopped = 0;
reg [11:0] was_held = 0;
always @(posedge clock) begin
    {was_guard, was_beacon, was_holding} <= {guard, beacon, holding};
    {was_stopped, was_held} <= {stopped, held_slot};
end

// The node's own beacon has begun in this slot, before this clock.
reg beaconed = 0;
always @(posedge clock) beaconed <= (beaconed || beacon) && !guard;

function [7:0] range_of(input [1:0] level);
    case (level)
        0: range_of = {cfg_priority0_first, cfg_priority0_last};
        1: range_of = {cfg_priority1_first, cfg_priority1_last};
        2: range_of = {cfg_priority2_first, cfg_priority2_last};
        default: range_of = {cfg_priority3_first, cfg_priority3_last};
    endcase
endfunction

// The pick for the next frame has been made.
wire deciding = timer__guard_began || picker__keyed || picker__judging || picker__counted || picker__deciding;
wire decided = (last_guard && !deciding && !timer__was_cut) || frame_start;
