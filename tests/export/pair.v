// Two exported cores, `left` and `right`, that sense each other. The test plays their PHYs.
module pair(input wire aclk, input wire aresetn, input wire pulse);
    wire left_tx_en, right_tx_en;
    left_axi left(.aclk(aclk), .aresetn(aresetn), .pulse(pulse), .tx_en(left_tx_en), .carrier(right_tx_en & ~left_tx_en));
    right_axi right(.aclk(aclk), .aresetn(aresetn), .pulse(pulse), .tx_en(right_tx_en), .carrier(left_tx_en & ~right_tx_en));
endmodule
