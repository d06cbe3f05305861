// The ledger opens on the first clock with no packet under way.
reg opened = 0, source_behaves = 1;
wire ending = sent || refused || aborted;
wire open = opened || (age >= 2 && gate__state == WAITING && !ending && !gate__measured);
wire taken = send_valid && send_ready, passed = phy_tx_valid && phy_tx_ready;
wire [23:0] offer = {send_valid, send_data, send_last, send_length, send_priority};

// Strobes less last bytes: 1 while the rest of a packet is dropped, -1 while the PHY finishes one.
reg signed [2:0] balance = 0;
wire signed [2:0] owed = balance + $signed({2'b0, ending});
reg [23:0] was_offer = 0;
reg source_waited = 0, phy_waited = 0, was_done = 0, first_byte = 1, was_fitting = 0;
wire fitting = send_length != 0 && send_length <= cfg_max_bytes;
wire source_holds = source_behaves && (!source_waited || offer == was_offer);
always @(posedge clock) begin
    {opened, source_behaves, was_offer} <= {open, source_holds, offer};
    {source_waited, phy_waited} <= {send_valid && !send_ready, phy_tx_valid && !phy_tx_ready};
    {was_done, was_fitting} <= {phy_tx_done, fitting};
    if (open) balance <= owed - $signed({2'b0, taken && send_last});
    if (open && taken) first_byte <= send_last;
end

wire handshake_broken = (opened && phy_waited && !phy_tx_valid && !aborted) || (passed && !taken);
wire altered = {phy_tx_data, phy_tx_last, phy_tx_length} != {send_data, send_last, send_length}
    || {recv_valid, recv_data, recv_last, recv_ok, phy_rx_ready} != {phy_rx_valid, phy_rx_data, phy_rx_last, phy_rx_ok, recv_ready};
wire dropped = (taken && !passed && owed != 1) || (owed == -1 && !tx_en) || (refused && was_fitting);
wire doubled = sent + refused + aborted > 2'd1 || owed > 1 || (passed && owed != 0) || (sent && !(balance == -1 && was_done));
wire too_long = passed && first_byte && !fitting;

assign fails = open && source_holds && (handshake_broken || altered || dropped || doubled || too_long);
wire signed [2:0] owed_by_the_gate = gate__state == DISCARDING ? 1 : gate__state == FINISHING ? -1 : 0;
wire place_is_known = gate__state == PASSING ? !first_byte || (source_waited && fitting) : first_byte || gate__state == DISCARDING;
assign lemma_fails = opened ? source_holds && (owed != owed_by_the_gate || !place_is_known) : balance != 0 || !first_byte;
assign covered = opened && source_holds && sent;
