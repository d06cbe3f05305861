// These need no recovery, and no valid settings.
reg [2:0] disabled = 0;
always @(posedge clock) disabled <= {disabled[1:0], !enable};

wire on_in_the_guard = tx_en && guard && age >= 3;
wire on_while_barred = tx_en && (&disabled[2:1] || (!usable_settings && age >= 4));

assign fails = on_in_the_guard || on_while_barred || (age >= 2 && misconfigured == usable_settings);
assign lemma_fails = 0;
// The aligner's own packet, which the core knows nothing of, runs up to the guard.
reg was_probing = 0;
always @(posedge clock) was_probing <= tx_en && !beacon && !holding && age == 7;
assign covered = was_probing && guard;
