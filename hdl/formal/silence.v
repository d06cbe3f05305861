// These need no recovery, and no valid settings.
reg [1:0] disabled = 0;
always @(posedge clock) disabled <= {disabled[0], !enable};

wire on_in_the_guard = tx_en && guard && age >= 2;
wire on_while_barred = tx_en && (disabled[1] || (!valid_settings && age >= 3));

assign fails = on_in_the_guard || on_while_barred || (age >= 1 && misconfigured == valid_settings);
assign lemma_fails = 0;
assign covered = tx_en && age == 7;
