reg was_busy = 0;
always @(posedge clock) was_busy <= busy;

wire judged = valid_settings && begun;
wire picks = holding && (!was_holding || held_slot != was_held);
wire picks_a_used_slot = picks && held_slot == watched && watched_used;
wire picks_out_of_turn = picks && !(last_guard && ran_throughout);
wire comes_back_empty = busy && !was_busy;

assign fails = judged && (picks_a_used_slot || picks_out_of_turn || (comes_back_empty && some_unused && !backing_off));
assign covered = judged && picks && watched_used;
