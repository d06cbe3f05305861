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
            @NAND@
            for (gate = 1; gate < GATES; gate = gate + 1) begin : gates
                (* keep, DONT_TOUCH = "true" *)
                @INVERTER@
            end
            assign taps[ring] = loop[0];
        end
    endgenerate
endmodule
