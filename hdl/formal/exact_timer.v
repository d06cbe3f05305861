// Each phase lasts exactly as long as its setting says, at sizes that no simulation reaches.
wire [25:0] phase_clocks = timer__phase == SIGNALING ? cfg_period_clocks : timer__phase == DATA ? cfg_data_clocks
    : timer__phase == LEAD ? (cfg_guard_clocks >> 1) : cfg_guard_clocks - (cfg_guard_clocks >> 1);
wire stalled = timer__phase == TAIL && !spreader__debt[21];
wire [21:0] debt_due = tracker__aligning || !tracker__is_on ? -1
    : timer__data_began ? spreader__debt + tracker__learned : spreader__debt - (stalled ? cfg_slots_per_pulse : 0);

reg timed = 0, phase_ended = 0, was_aligning = 0;
reg [25:0] elapsed = 0;
reg [21:0] debt = 0;
reg [11:0] upcoming = 0;
reg [3:0] period = 0;
reg [1:0] phase = 0;
always @(posedge clock) begin
    timed <= timed || ((timer__expired || tracker__aligning) && age >= 2);
    elapsed <= timer__expired || tracker__aligning ? 0 : elapsed + !stalled;
    {phase_ended, was_aligning, debt} <= {timer__expired && !tracker__aligning, tracker__aligning, debt_due};
    {phase, period, upcoming} <= {timer__phase, timer__period_index, timer__upcoming};
end

wire [11:0] upcoming_due = was_aligning ? 0 : !(phase_ended && phase == DATA) ? upcoming : upcoming >= cfg_last_slot ? 0 : upcoming + 1;
wire timer_is_wrong = timed && age == 7 && (timer__expired != (elapsed + 1 == phase_clocks)
    || spreader__debt != debt || timer__upcoming != upcoming_due || (slot_start && slot != timer__upcoming)
    || (phase_ended && phase == SIGNALING && (period >= cfg_last_period ? timer__phase != DATA : timer__period_index != period + 1)));

wire [23:0] count_due = elapsed + 2 - (timer__phase == TAIL && cfg_guard_clocks[0]);
wire timer_lemma = !timed || (timer__count == count_due && elapsed < phase_clocks && (!stalled || elapsed == 0));
