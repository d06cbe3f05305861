// As each frame starts, from the second on, the node's standing follows from the frame before.
wire judged = valid_settings && frame_start && begun;
assign fails = judged && (holds_blindly || idles_needlessly);
assign covered = judged && holding && !watched_won && held_slot == watched;
