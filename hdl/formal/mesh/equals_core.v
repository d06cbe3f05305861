// A bare core runs beside the mesh on the same inputs. Its ports and registers are `bare_name`.
reg began_alike = 0;
wire compared = age == 0 ? cores_alike : began_alike;
always @(posedge clock) began_alike <= compared;

wire streams_differ = {send_ready, sent, refused, aborted} != {bare_send_ready, bare_sent, bare_refused, bare_aborted}
    || {recv_valid, recv_data, recv_last, recv_ok, phy_rx_ready}
        != {bare_recv_valid, bare_recv_data, bare_recv_last, bare_recv_ok, bare_phy_rx_ready}
    || {phy_tx_valid, phy_tx_data, phy_tx_last, phy_tx_length}
        != {bare_phy_tx_valid, bare_phy_tx_data, bare_phy_tx_last, bare_phy_tx_length};

reg [1:0] was_radio = 0;
reg [13:0] was_hold = 0;
reg [19:0] was_status = 0;
reg [15:0] was_time = 0;
always @(posedge clock) begin
    was_radio <= {bare_tx_en, bare_beacon};
    was_hold <= {bare_holding, bare_held_slot, bare_busy};
    was_status <= {bare_pulse_seen, bare_locked, bare_holdover, bare_phase_error, bare_misconfigured, bare_heard, bare_won, bare_lost};
    was_time <= {bare_slot, bare_slot_start, bare_period_start, bare_guard, bare_last_guard};
end
wire the_rest_differs = was_radio != {tx_en, beacon} || was_hold != {holding, held_slot, busy}
    || was_status != {pulse_seen, locked, holdover, phase_error, misconfigured, heard, won, lost}
    || was_time != {slot, slot_start, period_start, guard, last_guard};
wire mesh_shows = echo || aligned || doubting || following || jumped || frame_count != 0;

assign fails = compared && (streams_differ || (age >= 2 && (the_rest_differs || mesh_shows)));
assign lemma_fails = compared && !cores_alike;
reg [1:0] progress = 0;
always @(posedge clock) progress <= progress | {progress[0] && won, age == 7 && guard};
assign covered = compared && progress[1] && sent;
