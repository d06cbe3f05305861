// The ports of Opal Kelly's modules, as rust-hdl-ok-core connects them.
module okHost(input [7:0] hi_in, output [1:0] hi_out, inout [15:0] hi_inout, inout hi_aa,
              output ti_clk, output [30:0] ok1, input [16:0] ok2);
endmodule
module okPipeIn(input [30:0] ok1, output [16:0] ok2, input [7:0] ep_addr, output ep_write, output [15:0] ep_dataout);
endmodule
module okPipeOut(input [30:0] ok1, output [16:0] ok2, input [7:0] ep_addr, output ep_read, input [15:0] ep_datain);
endmodule
