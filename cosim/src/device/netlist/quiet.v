// The lemma of quiet.rs, which fills in the capitals.

// One clock of the netlist.
module step(input [@STATE_BITS@-1:0] state, input [@INPUT_BITS@-1:0] inputs,
            output [@STATE_BITS@-1:0] next, output [@OUTPUT_BITS@-1:0] outputs);
@GATES@
endmodule

module is_quiet(input [@STATE_BITS@-1:0] before, after, output yes);
assign yes = ((before ^ after) & @TIMEKEEPER@ & ~@COUNTERS@) == 0@COUNTS@;
endmodule

// ABC knows the first two outputs by their places.
module lemma(output fails, goes_on,
             input [@STATE_BITS@-1:0] first, other_state,
             input [@INPUT_BITS@-1:0] inputs, other_inputs,
             output [@STATE_BITS@-1:0] second, third,
             output stays_quiet, keeps_to_itself, hides_its_counters);
wire [@STATE_BITS@-1:0] next_of_timekeeper, next_of_rest;
wire [@OUTPUT_BITS@-1:0] outputs, outputs_of_rest;
wire first_is_quiet, second_is_quiet;

step one(first, inputs, second, outputs);
step two((second & @TIMEKEEPER@) | (first & ~@TIMEKEEPER@), inputs, third, );
is_quiet quiet_one(first, second, first_is_quiet);
is_quiet quiet_two(second, third, second_is_quiet);
assign goes_on = first_is_quiet && (inputs & @RESET@) == 0@CLEAR@;
assign stays_quiet = !goes_on || second_is_quiet;

wire [@STATE_BITS@-1:0] kept = @TIMEKEEPER@ | @WATCHED@;
step timekeeper((first & kept) | (other_state & ~kept),
                (inputs & @KEPT_INPUTS@) | (other_inputs & ~@KEPT_INPUTS@), next_of_timekeeper, );
assign keeps_to_itself = ((next_of_timekeeper ^ second) & @TIMEKEEPER@) == 0;

step rest((first & ~@COUNTERS@) | (other_state & @COUNTERS@), inputs, next_of_rest, outputs_of_rest);
assign hides_its_counters = ((next_of_rest ^ second) & ~@TIMEKEEPER@) == 0 && outputs_of_rest == outputs;

assign fails = !(stays_quiet && keeps_to_itself && hides_its_counters);
endmodule
