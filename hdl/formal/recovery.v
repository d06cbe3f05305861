assign fails = ill_formed;
assign lemma_fails = 0;
assign covered = valid_settings && formed && tx_en;
