// Pulses come every 20 clocks, at any phase. By the sixth, the timer has followed one and knows the rate.
localparam INTERVAL = 20;
reg [4:0] phase;
reg [6:0] clocks = 0;
reg [2:0] pulses = 0;
always @(posedge clock) begin
    phase <= phase >= INTERVAL - 1 ? 0 : phase + 1;
    clocks <= clocks + 1;
    pulses <= pulses + pulse;
end
assign pulse = phase == 1;
assign reset = 0;

wire in_step = locked && tracker__learned == INTERVAL - cfg_pulse_least_clocks;
assign fails = clocks == 6 * INTERVAL + 5 && !in_step;
assign lemma_fails = 0;
assign covered = clocks > 2 * INTERVAL && pulses == 3 && !locked;
