// The Xilinx 7-series primitives that the designs use.

// 100 MHz from the board's 200 MHz, through a 1,000 MHz VCO.
module sstdma_clock (
    input  wire clock_p,
    input  wire clock_n,
    output wire clock,
    output wire locked
);
    wire reference, feedback, divided;

    IBUFDS receiver (.I(clock_p), .IB(clock_n), .O(reference));
    MMCME2_BASE #(
        .CLKIN1_PERIOD(5.0),
        .DIVCLK_DIVIDE(1),
        .CLKFBOUT_MULT_F(5.0),
        .CLKOUT0_DIVIDE_F(10.0)
    ) mmcm (
        .CLKIN1(reference),
        .CLKFBIN(feedback),
        .CLKFBOUT(feedback),
        .CLKOUT0(divided),
        .LOCKED(locked),
        .PWRDWN(1'b0),
        .RST(1'b0)
    );
    BUFG buffer (.I(divided), .O(clock));
endmodule

// Four ring oscillators, of 3, 5, 7 and 11 gates. The first gate of each is a NAND with `run`.
(* keep_hierarchy = "yes" *)
module sstdma_rings (
    input  wire       run,
    output wire [3:0] taps
);
    genvar ring, gate;
    generate
        for (ring = 0; ring < 4; ring = ring + 1) begin : rings
            localparam GATES = ring == 3 ? 11 : 3 + 2 * ring;
            (* ALLOW_COMBINATORIAL_LOOPS = "true", DONT_TOUCH = "true" *) wire [GATES-1:0] loop;

            (* keep, DONT_TOUCH = "true" *)
            LUT2 #(.INIT(4'b0111)) first (.I0(loop[GATES-1]), .I1(run), .O(loop[0]));
            for (gate = 1; gate < GATES; gate = gate + 1) begin : gates
                (* keep, DONT_TOUCH = "true" *)
                LUT1 #(.INIT(2'b01)) inverter (.I0(loop[gate-1]), .O(loop[gate]));
            end
            assign taps[ring] = loop[0];
        end
    endgenerate
endmodule
