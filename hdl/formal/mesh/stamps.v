// Bytes of this packet that the PHY has handed up, up to 8. They count from the first end of a packet.
reg receiving = 0;
reg [3:0] read = 0;
reg [19:0] their_tag = 0;
always @(posedge clock) if (phy_rx_valid && phy_rx_ready) begin
    receiving <= receiving || phy_rx_last;
    read <= phy_rx_last ? 0 : read + (read != 8);
    if (read == 0) their_tag[19:12] <= phy_rx_data;
    if (read == 1) their_tag[11:4] <= phy_rx_data;
    if (read == 2) their_tag[3:0] <= phy_rx_data[7:4];
end
wire received_wrongly = read == 8 && their_tag == cfg_mesh_tag
    ? {recv_valid, recv_data, recv_last, recv_ok, phy_rx_ready} != {phy_rx_valid, phy_rx_data, phy_rx_last, phy_rx_ok, recv_ready}
    : recv_valid || !phy_rx_ready;

// Bytes that the PHY has taken since the transmitter came on for a packet, up to 8, and the length
// that it was told with them. They count from the first guard, and the aligner needs an even period.
wire on_air = tx_en && !beacon, passed = phy_tx_valid && phy_tx_ready;
reg sending = 0, was_told_alone = 0, was_told_more = 0, ended = 0;
reg [3:0] written = 0;
wire told_alone = was_told_alone && phy_tx_length == 8, told_more = was_told_more && phy_tx_length == send_length + 12'd8;
always @(posedge clock) begin
    sending <= sending || (guard && age == 7 && usable_settings && !cfg_period_clocks[0]);
    written <= on_air ? written + (passed && written != 8) : 0;
    {was_told_alone, was_told_more} <= on_air ? {told_alone, told_more} : 3;
    ended <= on_air && (ended || (passed && phy_tx_last));
end
wire [63:0] stamp = {cfg_mesh_tag, aligner__slot_number, frame_count};
wire stamp_is_wrong = on_air && written != 8 && !(phy_tx_valid && phy_tx_data == stamp[63 - 8 * written[2:0] -: 8]
    && (written != 7 ? !phy_tx_last : phy_tx_last ? told_alone : told_more));
wire taken = send_valid && send_ready, payload = passed && written == 8;
wire byte_is_altered = payload && !(taken && {phy_tx_data, phy_tx_last} == {send_data, send_last});
// The core discards what it has refused or aborted, as `streams` proves.
wire byte_is_lost = taken && !payload && core__gate__state != DISCARDING;
wire byte_is_stray = phy_tx_valid && (!on_air || ended);

assign fails = (receiving && received_wrongly) || (sending && (stamp_is_wrong || byte_is_altered || byte_is_lost || byte_is_stray));

wire [19:0] tag_so_far = read >= 3 ? 20'hfffff : read == 2 ? 20'hffff0 : read == 1 ? 20'hff000 : 0;
wire reader_lemma = reader__read == read && reader__foreign == |((their_tag ^ cfg_mesh_tag) & tag_so_far);
// The halves keep step with the core's timer, so no stamp starts before the data window.
wire [23:0] half = cfg_period_clocks >> 1;
wire halves_lemma = core__timer__phase != SIGNALING || core__timer__period_began || (halves__zone == SIGNALING
    && core__timer__count == halves__count + (halves__in_second ? half : 24'd0) + 24'd1
    && halves__count >= 2 && halves__count <= half + 24'd1
    && halves__expired == (halves__count == half + 24'd1) && !(halves__expired && halves__in_second));
wire writer_lemma = on_air == writer__sending
    && (!on_air || (written == writer__written && (writer__lone ? was_told_alone : was_told_more)
        && core__timer__phase != SIGNALING && halves__zone > SIGNALING
        && (!ended || written == 8) && (!(ended || writer__lone) || core__gate__state != PASSING)))
    && (!core__competition__beaconing || core__timer__phase == SIGNALING || core__timer__data_began);
assign lemma_fails = read > 8 || written > 8 || (receiving && !reader_lemma)
    || (sending && !(usable_settings && !cfg_period_clocks[0] && halves_lemma && writer_lemma));

reg has_received = 0;
always @(posedge clock) has_received <= has_received || (receiving && recv_valid);
assign covered = has_received && sending && payload;
