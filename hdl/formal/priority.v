// Priority 0 signals in periods 0 and 1, and the others in periods 2 and 3.
wire [NODES-1:0] urgent, unfair, outranked;
for (a = 0; a < NODES; a = a + 1) begin : contest
    assign urgent[a] = levels[2*a+:2] == 0;
    reg urgent_beacon = 0;
    always @(posedge clock)
        urgent_beacon <= !node[a].guard && (urgent_beacon || |(beaconing & urgent & neighbours[a*NODES+:NODES]));
    assign unfair[a] = node[a].lost && urgent[a] && !urgent_beacon;
    assign outranked[a] = node[a].lost && !urgent[a] && urgent_beacon;
end

wire settled = clocks >= FIRST_SLOT + frame_clocks;
assign fails = settled && |unfair;
assign lemma_fails = 0;
assign covered = settled && |outranked;
