// The priority that the node showed as this slot began, and as the one before did.
reg [1:0] next_level = 0, level = 0;
reg [3:0] period = 0;
reg was_period_start = 0;
always @(posedge clock) begin
    if (slot_start) {level, next_level} <= {next_level, gate__state == WAITING && send_valid ? send_priority : cfg_idle_priority};
    if (period_start) period <= slot_start ? 0 : period + 1;
    was_period_start <= period_start;
end

wire [7:0] range = range_of(level);
wire beacon_begins = beacon && (!was_beacon || was_period_start);
wire trespasses = (tx_en || beacon) && !(holding && slot == held_slot && !guard);
wire second_beacon = beacon_begins && beaconed;
wire beacon_out_of_range = beacon_begins && !(was_period_start && range[7:4] <= period && period <= range[3:0]);
wire data_without_beacon = (tx_en && !beacon && !beaconed) || (phy_tx_valid && (beacon || !tx_en));

assign fails = valid_settings && formed && (trespasses || second_beacon || beacon_out_of_range || data_without_beacon);
wire [7:0] range_in_use = range_of(slot_start ? next_level : level);
wire draws_as_shown = {competition__range_first, competition__range_last} == range_of(next_level)
    && (!formed || !signaling || (range_in_use[7:4] <= competition__chosen && competition__chosen <= range_in_use[3:0]));
wire counts_alike = timer__phase != SIGNALING || period_start || period == timer__period_index;
assign lemma_fails = ill_formed || (valid_settings && begun && !(draws_as_shown && counts_alike));
assign covered = valid_settings && formed && phy_tx_valid;
