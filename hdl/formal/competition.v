// The node began this slot as its holder, and has neither been stopped nor heard a carrier too early.
reg contending = 0, beaten = 0, was_beaten = 0;
wire cut_off = stopped || tracker__aligning || guard;
wire in_contest = (slot_start ? holding && held_slot == slot : contending) && !cut_off;
wire hears_first = in_contest && sensed && !beaconed && !beacon && timer__phase == SIGNALING;
always @(posedge clock) begin
    contending <= in_contest && !hears_first;
    {beaten, was_beaten} <= {hears_first, beaten};
end

wire keeps_the_slot = (beaten && (beacon || !lost)) || (was_beaten && holding);
wire gives_up_needlessly = (lost && !beaten) || (in_contest && !holding);
wire stays_silent = in_contest && timer__phase == DATA && !beaconed;

assign fails = valid_settings && formed && (keeps_the_slot || gives_up_needlessly || stays_silent);

wire contends_otherwise = !guard && !slot_start && contending != (competition__signal || competition__has_won);
assign lemma_fails = ill_formed || (valid_settings && formed && contends_otherwise);

reg heard_later = 0;
always @(posedge clock) heard_later <= heard_later || (begun && in_contest && beaconed && sensed);
assign covered = valid_settings && formed && was_beaten && heard_later;
