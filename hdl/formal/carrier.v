// How long the pin has been high, as seen through two flip-flops. It counts once the pin has been low.
reg [1:0] delayed = 3;
reg [8:0] streak = 0;
reg has_been_low = 0, expected = 0, known = 0, was_heard = 0;
always @(posedge clock) begin
    delayed <= {delayed[0], carrier};
    streak <= delayed[1] ? streak + (streak < cfg_filter_clocks) : 0;
    has_been_low <= has_been_low || (!delayed[1] && age >= 2);
    expected <= delayed[1] && streak >= cfg_filter_clocks && !guard;
    was_heard <= sensed || (heard && !slot_start);
    known <= has_been_low;
end

assign fails = known && (sensed != expected || heard != was_heard);
assign lemma_fails = has_been_low && streak != latch__streak;
assign covered = known && sensed;
