// What every property knows of a mesh node. As in ../common.v, a property drives `fails`,
// `lemma_fails` and `covered`. The core's registers are `core__module__register`.

localparam LEAD = 0, SIGNALING = 1, DATA = 2, TAIL = 3;
localparam WAITING = 0, PASSING = 1, FINISHING = 2, DISCARDING = 3;

// Clocks since the arbitrary first state, up to 7.
reg [2:0] age = 0;
always @(posedge clock) age <= age + (age != 7);

// With `air` the core follows every pulse, so it has no use for `slots_per_pulse`.
wire usable_settings = cfg_mesh_air ? valid_frame : valid_settings;
