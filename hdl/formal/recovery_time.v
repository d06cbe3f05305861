// The same bounds counted in clocks, with no pulse or reset to help.
assign {pulse, reset} = 0;
wire [8:0] slot_clocks = (cfg_last_period + 1) * cfg_period_clocks + cfg_data_clocks + cfg_guard_clocks;
wire [8:0] deadline = (2 * (cfg_last_slot + 1) + 2) * slot_clocks;

reg [8:0] clocks = 0, clocks_on_air = 0;
always @(posedge clock) begin
    clocks <= clocks + 1;
    clocks_on_air <= tx_en ? clocks_on_air + 1 : 0;
end

assign fails = (clocks == deadline && !formed) || clocks_on_air > slot_clocks;
assign lemma_fails = 0;
assign covered = clocks == deadline - 2 * slot_clocks && !formed;
