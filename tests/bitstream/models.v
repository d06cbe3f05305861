// Stand-ins for the primitives that Yosys's cell library has no behaviour for.
`timescale 1ps / 1ps

module IBUFDS (input wire I, IB, output wire O);
    assign O = I & ~IB;
endmodule

// So that the Verilog before synthesis needs none of that library.
module BUFG (input wire I, output wire O);
    assign O = I;
endmodule

// Locks late, so that the design is seen to wait.
module MMCME2_BASE (input wire CLKIN1, CLKFBIN, PWRDWN, RST, output wire CLKFBOUT, output reg CLKOUT0, LOCKED);
    parameter CLKIN1_PERIOD = 0, DIVCLK_DIVIDE = 0, CLKFBOUT_MULT_F = 0, CLKOUT0_DIVIDE_F = 0;
    always @(posedge CLKIN1) CLKOUT0 <= ~CLKOUT0;
    initial begin {CLKOUT0, LOCKED} = 0; #3_000_000 LOCKED = 1; end
endmodule

module sstdma_rings (input wire run, output reg [3:0] taps = 0);
    always #7_001 if (run) taps = $random;
endmodule

// The two ways that the design uses a block RAM: 9 bits wide from port A to port B, and
// 36 bits wide from port B to port A.
module RAMB18E1 (
    input wire CLKARDCLK, CLKBWRCLK, ENARDEN, ENBWREN, REGCEAREGCE, REGCEB,
    input wire RSTRAMARSTRAM, RSTRAMB, RSTREGARSTREG, RSTREGB,
    input wire [13:0] ADDRARDADDR, ADDRBWRADDR,
    input wire [15:0] DIADI, DIBDI,
    input wire [1:0] DIPADIP, DIPBDIP, WEA,
    input wire [3:0] WEBWE,
    output reg [15:0] DOADO, DOBDO,
    output reg [1:0] DOPADOP, DOPBDOP
);
    parameter RAM_MODE = "", READ_WIDTH_A = 0, READ_WIDTH_B = 0, WRITE_WIDTH_A = 0, WRITE_WIDTH_B = 0;
    reg [35:0] memory[0:2047];

    generate
        if (RAM_MODE == "TDP" && WRITE_WIDTH_A == 9 && READ_WIDTH_B == 9) begin
            always @(posedge CLKARDCLK) if (ENARDEN & WEA[0]) memory[ADDRARDADDR[13:3]] <= {DIPADIP[0], DIADI[7:0]};
            always @(posedge CLKBWRCLK) if (ENBWREN) {DOPBDOP[0], DOBDO[7:0]} <= memory[ADDRBWRADDR[13:3]];
        end else if (RAM_MODE == "SDP" && WRITE_WIDTH_B == 36 && READ_WIDTH_A == 36) begin
            always @(posedge CLKBWRCLK) if (ENBWREN & &WEBWE) memory[ADDRBWRADDR[13:5]] <= {DIPBDIP, DIPADIP, DIBDI, DIADI};
            always @(posedge CLKARDCLK) if (ENARDEN) {DOPBDOP, DOPADOP, DOBDO, DOADO} <= memory[ADDRARDADDR[13:5]];
        end else
            initial $display("error: no model for this use of a block RAM");
    endgenerate
endmodule
