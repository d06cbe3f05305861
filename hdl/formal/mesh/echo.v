// The carrier as the node senses it: through two flip-flops, the filter and one more. That is known
// once the pin has been low, or high for longer than the filter.
reg [1:0] delayed = 0, known = 0;
reg [7:0] streak = 0;
reg filter_known = 0, sensed = 0, was_sensed = 0;
wire outlasted = streak >= cfg_filter_clocks;
always @(posedge clock) begin
    delayed <= {delayed[0], carrier};
    streak <= delayed[1] ? streak + !outlasted : 0;
    filter_known <= filter_known || (age >= 2 && (!delayed[1] || outlasted));
    {sensed, was_sensed} <= {delayed[1] && outlasted, sensed};
    known <= {known[0], filter_known};
end

// Clocks since `period_start`, until its period is over. The transmitter is one clock behind that
// strobe, as in the core, so it is judged by where the period was on the clock before.
wire [23:0] half = cfg_period_clocks >> 1;
reg judged = 0, was_first = 0, was_second = 0, rose = 0;
reg [23:0] was_into_half = 0;
wire half_is_over = was_into_half + 24'd1 == half;
wire first = !guard && (period_start || (was_first && !half_is_over));
wire second = !guard && !period_start && (half_is_over ? was_first : was_second);
wire [23:0] into_half = period_start || half_is_over ? 0 : was_into_half + 1;
always @(posedge clock) begin
    judged <= judged || (period_start && known[1] && age == 7);
    {was_first, was_second, was_into_half} <= {first, second, into_half};
    rose <= (rose && !period_start) || (first && sensed && !was_sensed);
end

// What the node has sent in this slot, before this clock.
wire own_beacon = beacon && !echo;
reg beaconed = 0, echoed = 0, echoed_in_an_earlier_period = 0;
always @(posedge clock) begin
    {beaconed, echoed} <= guard || !judged ? 0 : {beaconed || own_beacon, echoed || echo};
    echoed_in_an_earlier_period <= !guard && judged && (echoed_in_an_earlier_period || (period_start && (echoed || echo)));
end

wire too_soon = was_into_half + 24'd1 < cfg_mesh_delay_clocks;
wire too_late = cfg_mesh_echo_clocks >= 2 && was_into_half + 24'd1 >= cfg_mesh_echo_clocks;
wire echo_is_not_bare = echo && !(tx_en && beacon && cfg_mesh_echo);
wire echo_out_of_place = echo && (!was_second || too_soon || too_late);
wire echo_of_nothing = echo && !rose;
wire beacon_out_of_place = own_beacon && cfg_mesh_echo && (!was_first || too_soon);
wire speaks_twice = (echo && (beaconed || echoed_in_an_earlier_period)) || (own_beacon && echoed);

assign fails = (age >= 1 && echo_is_not_bare)
    || (usable_settings && judged && (echo_out_of_place || echo_of_nothing || beacon_out_of_place || speaks_twice));

function filters_alike(input [7:0] theirs);
    filters_alike = filter_known ? (outlasted ? theirs >= streak : theirs == streak) : age <= 2 || theirs >= streak;
endfunction
wire filter_lemma = streak <= cfg_filter_clocks && (age > 2 || streak == 0) && (!judged || (known == 3 && filter_known && age == 7))
    && filters_alike(echoer__latch__streak) && filters_alike(core__latch__streak);
wire halves_lemma = (first || second) == (halves__zone == SIGNALING) && !(first && second);
wire count_lemma = !(first || second) || (into_half < half && halves__in_second == second && halves__count == into_half + 24'd2
    && halves__expired == (into_half + 24'd1 == half)
    && (!halves__past_delay || into_half + 24'd1 >= cfg_mesh_delay_clocks)
    && (halves__past_echo || cfg_mesh_echo_clocks < 2 || into_half + 24'd1 < cfg_mesh_echo_clocks)
    && (!halves__past_echo || into_half + 24'd1 >= cfg_mesh_echo_clocks)
    && (!echoer__rose || (rose && !period_start)));
wire turn_lemma = guard || ((!(beaconed || echoed_in_an_earlier_period) || echoer__spoke)
    && (!echoed || (echoer__spoke || (second && echoer__rose)))
    && (!(echoed || ((first || second) && echoer__rose)) || !core__competition__signal) && (!echoed || !core__competition__beaconing));
assign lemma_fails = !filter_lemma || (usable_settings && judged && !(halves_lemma && count_lemma && turn_lemma));
assign covered = usable_settings && judged && echo;
