// Two exported meshes that sense each other, and have no pulse. The test carries their packets.
module mesh_pair(input wire aclk, input wire aresetn);
    wire left_tx_en, right_tx_en, left_beacon, right_beacon, left_mark, right_mark;
    marker from_right(aclk, right_tx_en & ~right_beacon, left_tx_en, left_mark);
    marker from_left(aclk, left_tx_en & ~left_beacon, right_tx_en, right_mark);
    left_mesh_axi left(.aclk(aclk), .aresetn(aresetn), .pulse(1'b0), .tx_en(left_tx_en), .beacon(left_beacon),
        .carrier(right_tx_en & ~left_tx_en), .phy_rx_mark(left_mark));
    right_mesh_axi right(.aclk(aclk), .aresetn(aresetn), .pulse(1'b0), .tx_en(right_tx_en), .beacon(right_beacon),
        .carrier(left_tx_en & ~right_tx_en), .phy_rx_mark(right_mark));
endmodule

// Marks a packet 6 clocks after it starts: a scenario's default turnaround and preamble.
module marker(input wire clock, input wire sending, input wire deaf, output wire mark);
    reg [6:0] history = 0;
    always @(posedge clock) history <= {history[5:0], sending};
    assign mark = history[5] & ~history[6] & ~deaf;
endmodule
