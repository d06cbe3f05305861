// Plays one tick per request on standard input, and answers with the outputs that changed.
//   request: CLOCKED COUNT, then COUNT times: NODE INPUTS
//   answer:  lines of NODE OUTPUTS, then a line with a dot
module bench;
    parameter NODES = 1, INPUT_BITS = 1, OUTPUT_BITS = 1;
    localparam STDIN = 32'h8000_0000;

    reg [NODES-1:0] clock, clocked;
    reg [INPUT_BITS-1:0] inputs[0:NODES-1];
    wire [OUTPUT_BITS-1:0] outputs[0:NODES-1];
    reg [OUTPUT_BITS-1:0] reported[0:NODES-1];
    reg [INPUT_BITS-1:0] value;
    integer count, index, status;

    genvar n;
    generate
        for (n = 0; n < NODES; n = n + 1) begin : nodes
            node node(clock[n], inputs[n], outputs[n]);
        end
    endgenerate

    initial begin
        // Every `always` block must be waiting before the first change.
        #1;
        for (index = 0; index < NODES; index = index + 1) begin
            inputs[index] = 0;
            reported[index] = 0;
        end
        while ($fscanf(STDIN, "%h %d", clocked, count) == 2) begin
            clock = 0;
            repeat (count) begin
                status = $fscanf(STDIN, "%d %h", index, value);
                inputs[index] = value;
            end
            #1;
            for (index = 0; index < NODES; index = index + 1)
                if (outputs[index] !== reported[index]) begin
                    reported[index] = outputs[index];
                    $display("%0d %h", index, reported[index]);
                end
            $display(".");
            $fflush;
            clock = clocked;
            #1;
        end
        $finish;
    end
endmodule
