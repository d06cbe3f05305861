// The timer cannot stick. Each count below is tied to a register, which makes it inductive.
wire restarts = timer__expired || tracker__aligning;
wire stalled = timer__phase == TAIL && !spreader__debt[21];
wire [25:0] length = timer__phase == SIGNALING ? cfg_period_clocks
    : timer__phase == DATA ? cfg_data_clocks : (cfg_guard_clocks >> 1);

// Clocks in this phase, periods in this slot and slots in this frame, from the second clock on.
reg [25:0] clocks = 0;
reg [4:0] periods = 0;
reg [12:0] slots = 0;
wire ends = timer__expired && !tracker__aligning && age >= 2;
always @(posedge clock) begin
    clocks <= restarts || age < 2 ? 0 : clocks + !stalled;
    periods <= timer__phase != SIGNALING ? 0 : periods + ends;
    slots <= last_guard ? 0 : slots + (ends && timer__phase == DATA);
end

wire phase_too_long = !timer__expired && (clocks > timer__count || clocks > length);
wire slot_too_long = timer__phase == SIGNALING && (periods > timer__period_index || periods > cfg_last_period);
wire frame_too_long = !last_guard && (slots > timer__upcoming || slots > cfg_last_slot);

reg [1:0] was_phase = 0;
reg was_ending = 0, was_stalled = 0;
reg [21:0] was_debt = 0;
always @(posedge clock) {was_phase, was_ending, was_stalled, was_debt} <= {timer__phase, ends, stalled && !timer__data_began, spreader__debt};
wire out_of_order = was_ending && timer__phase != was_phase + 2'd1 && !(was_phase == SIGNALING && timer__phase == SIGNALING);
wire stall_goes_on = age >= 2 && was_stalled && !spreader__debt[21] && spreader__debt >= was_debt;

assign fails = valid_settings && (phase_too_long || slot_too_long || frame_too_long || out_of_order || stall_goes_on);
assign lemma_fails = 0;
assign covered = valid_settings && slots == 1 && periods == 1 && clocks == 3;
