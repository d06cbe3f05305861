// Three boards on plain wires, each with its own clock and its own host. Board 0 gives the pulse,
// or with PULSE_WIRE = 0 none does, and they power up at different times.
// A host plays hostN.hex: a byte to send, 100 to wait for the reply, 101 to wait a frame, 102 to
// note that the node may now transmit, or 1ff to stop. It prints each byte that it receives, and
// the time at which each slot starts.
`timescale 1ps / 1ps

module three_boards;
    parameter [63:0] FRAME = 27_000_000;
    parameter PULSE_WIRE = 1;
    localparam BIT = 80_000;
    wire [2:0] tx_en, data, pulse;
    reg [2:0] finished = 0;

    genvar n;
    generate
        for (n = 0; n < 3; n = n + 1) begin : boards
            reg clock = 0, to_board = 1, may_transmit = 0;
            wire from_board, slot_probe;
            // Never 0, a delay that Verilator refuses.
            localparam [63:0] POWER_UP = 1 + (PULSE_WIRE ? 0 : (2 - n) * FRAME * 58 / 100);
            wire [2:0] others = ~(3'b1 << n);
            // 400 ppm apart.
            initial #POWER_UP forever #(2499 + n) clock = ~clock;

            sstdma_top board (
                .clock_p(clock), .clock_n(~clock), .uart_rx(to_board), .uart_tx(from_board),
                .radio_pulse_in(pulse[0] && PULSE_WIRE), .radio_pulse_out(pulse[n]), .radio_slot_probe(slot_probe),
                .radio_tx_en(tx_en[n]), .radio_carrier(|(tx_en & others)),
                .radio_data_out(data[n]), .radio_data_in(|(data & others))
            );
            always @(posedge tx_en[n] or posedge data[n])
                if (!may_transmit) $display("error: board %0d transmits before it is enabled", n);

            always @(slot_probe) $display("slot %0d %0d", n, $time);

            reg [7:0] received;
            integer flags = 0, got;
            always @(negedge from_board) if ($time > 0) begin
                #(BIT / 2);
                for (got = 0; got < 8; got = got + 1) #BIT received[got] = from_board;
                $display("%0d %h", n, received);
                flags = flags + (received == 8'h7e);
            end

            reg [8:0] script[0:1023];
            reg [9:0] word;
            integer step;
            initial begin
                $readmemh({"host", 8'h30 + n[7:0], ".hex"}, script);
                #(POWER_UP + 4_000_000);
                for (step = 0; script[step] != 9'h1ff; step = step + 1)
                    case (script[step])
                        9'h100: begin wait (flags == 2); flags = 0; end
                        9'h101: #FRAME;
                        9'h102: may_transmit = 1;
                        default: begin
                            word = {1'b1, script[step][7:0], 1'b0};
                            repeat (10) begin to_board = word[0]; word = word >> 1; #BIT; end
                        end
                    endcase
                finished[n] = 1;
            end
        end
    endgenerate

    initial wait (&finished) $finish;
    initial #(60 * FRAME) begin $display("error: a board does not answer"); $finish; end
endmodule
