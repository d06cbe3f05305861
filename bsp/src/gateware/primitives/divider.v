// The design's clock is the board's, divided by a whole number.
module sstdma_clock (
    input  wire clock_p,
    input  wire clock_n,
    output wire clock,
    output wire locked
);
    localparam DIVIDE = @DIVIDE@;
    reg [6:0] phase = 0;
    reg divided = 0;
    always @(posedge clock_p) begin
        phase <= phase >= DIVIDE - 1 ? 0 : phase + 1;
        divided <= phase < DIVIDE / 2;
    end
    assign clock = DIVIDE == 1 ? clock_p : divided;

    // An iCE40's block RAM does not work for its first microseconds.
    reg [10:0] age = 0;
    always @(posedge clock) age <= age + !locked;
    assign locked = age[10];
endmodule
