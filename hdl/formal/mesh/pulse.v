// The node has been enabled and out of reset for the last 7 clocks.
reg [2:0] steady = 0;
always @(posedge clock) steady <= !enable || reset ? 0 : steady + (steady != 7);
wire judged = usable_settings && steady == 7;

// The core's timer takes a pulse.
wire pulsed = core__tracker__aligning;

// A ruler one slot long, in true clocks: the periods, the data window, and the guard's two halves.
// It starts again with each slot and each pulse, and takes nothing else from the node.
wire slot_begins = core__timer__slot_began;
wire [4:0] data_part = cfg_last_period + 5'd1, tail_part = cfg_last_period + 5'd2, lead_part = cfg_last_period + 5'd3;
reg [4:0] next_part = 0;
reg [23:0] next_clocks = 0;
wire [4:0] part = slot_begins ? 0 : next_part;
wire [23:0] clocks = slot_begins ? 0 : next_clocks;
wire [23:0] part_clocks = part < data_part ? cfg_period_clocks : part == data_part ? cfg_data_clocks
    : part == tail_part ? cfg_guard_clocks - (cfg_guard_clocks >> 1) : cfg_guard_clocks >> 1;
always @(posedge clock)
    if (!judged) {next_part, next_clocks} <= 0;
    else if (pulsed) {next_part, next_clocks} <= {lead_part, 24'd0};
    else if (clocks + 24'd1 == part_clocks) {next_part, next_clocks} <= {part + 5'd1, 24'd0};
    else {next_part, next_clocks} <= {part, clocks + 24'd1};

// Slots begun since the last pulse, and the clocks since one too many did.
reg [12:0] slots = 0;
reg [2:0] overdue = 0;
wire frame_is_over = slots > cfg_last_slot + 13'd1;
always @(posedge clock) begin
    slots <= !judged || pulsed ? 0 : slots + slot_begins;
    overdue <= judged && frame_is_over && !pulsed ? overdue + 1 : 0;
end

wire slot_too_long = part > lead_part;
wire pulse_too_late = overdue >= 4;
assign fails = judged && (slot_too_long || pulse_too_late);

// The core's timer is never behind the ruler, and the aligner's slot never behind the count.
wire [4:0] timer_part = core__timer__phase == SIGNALING ? (core__timer__period_index < cfg_last_period ? core__timer__period_index : cfg_last_period)
    : core__timer__phase == DATA ? data_part : core__timer__phase == TAIL ? tail_part : lead_part;
wire [24:0] least_count = (timer_part == part ? clocks : 0) + 25'd2 - (core__timer__phase == TAIL && cfg_guard_clocks[0]);
wire timer_keeps_up = timer_part >= part && clocks < part_clocks && (core__timer__expired
    || (core__timer__count >= least_count && (timer_part != part || clocks + 24'd1 != part_clocks)));
wire pulse_under_way = aligner__just_jumped || aligner__in_flight[3:0] != 0;
wire aligner_keeps_up = pulse_under_way || (!frame_is_over && slots <= (aligner__fired ? 13'd0 : aligner__slot_number + 13'd1));
assign lemma_fails = judged && !(timer_keeps_up && aligner_keeps_up);
assign covered = judged && frame_is_over && pulsed;
