// What the node could know of a frame, from its carrier sense alone. `watched` is any one slot.
reg [11:0] watched;
always @(posedge clock) watched <= watched;

reg slot_used = 0, watched_used = 0, watched_won = 0, some_unused = 0, ran_throughout = 0;
reg [1:0] guard_clocks = 0;
always @(posedge clock) begin
    guard_clocks <= guard ? guard_clocks + (guard_clocks != 3) : 0;
    slot_used <= sensed || (slot_used && !slot_start);
    watched_used <= (sensed && slot == watched) || (watched_used && !frame_start);
    watched_won <= (beacon && slot == watched) || (watched_won && !frame_start);
    some_unused <= (guard && guard_clocks == 2 && !slot_used) || (some_unused && !frame_start);
    ran_throughout <= (ran_throughout || frame_start) && !stopped;
end

// A count past the window is drawn again, at the cost of one pick.
wire backing_off = picker__backing_off || picker__backoff_too_long;

wire holds_blindly = holding && held_slot == watched && !(ran_throughout && (watched_won || !watched_used));
wire idles_needlessly = !holding && ran_throughout && some_unused && !backing_off;

// The picker's running choice agrees with that picture.
wire listening = ran_throughout && !timer__was_cut && !frame_start;
wire slot_judged = guard && !(timer__guard_began || picker__keyed || picker__judging);
wire picture_is_true = ran_throughout == picker__listened && slot_used == heard
    && (!decided || !(holds_blindly || idles_needlessly))
    && (!decided || !ran_throughout || !(random__restarting || random__streaming || random__stepping))
    && (decided || !holding || !picker__confirmed || held_slot != watched || watched_won)
    && (!listening || (some_unused == picker__any_unused
        && (watched > slot || (watched == slot && slot_start) ? !watched_used : watched != slot || watched_used == heard)
        && (!picker__any_unused || {1'b0, picker__best_slot} + !slot_judged <= slot)
        && (!picker__any_unused || picker__best_slot != watched || !watched_used)));
assign lemma_fails = ill_formed || (valid_settings && begun && !picture_is_true);
