// What it means to be well-formed. Most of it holds from the first start of a frame on, and all of
// it from the second.
wire data_on_air = gate__state == PASSING || gate__state == FINISHING;
wire signaling = competition__signal && !guard;
wire in_own_slot = holding && held_slot == slot && !guard;

wire timer_in_order = slot <= cfg_last_slot
    && (timer__phase != SIGNALING || timer__period_index <= cfg_last_period)
    && (!guard ? timer__upcoming == slot && timer__wrapping == frame_start
        : timer__wrapping ? timer__upcoming == 0 : timer__upcoming == slot + 1 && slot < cfg_last_slot);

wire picker_in_order = (holding ? picker__listened && !busy : held_slot == 0)
    && (!picker__any_unused || picker__best_slot <= cfg_last_slot)
    && (!holding || held_slot <= cfg_last_slot || !(formed || decided || picker__confirmed))
    && (!picker__backing_off || picker__listened)
    && (!picker__backing_off || picker__backoff__partial <= cfg_backoff_end || !(formed || decided));

wire draw_in_order = competition__range_first <= competition__range_last && competition__range_last <= cfg_last_period
    && (random__restarting || (competition__range_first <= competition__draw__partial && competition__draw__partial <= competition__range_last))
    && (!signaling || !formed || (competition__chosen <= cfg_last_period && timer__phase == SIGNALING
        && {1'b0, timer__period_index} + !period_start <= competition__chosen));

wire transmitter_in_order = tx_en == (beacon || data_on_air)
    && (!(signaling || competition__has_won) || (in_own_slot && signaling != competition__has_won && !lost))
    && (!signaling || !beaconed)
    && (!competition__has_won || beacon || beaconed)
    && (!beacon || (competition__has_won && (timer__phase == SIGNALING || timer__data_began)))
    && (!data_on_air || (competition__has_won && timer__phase == DATA && !beacon));

wire ill_formed = valid_settings && begun && !(timer_in_order && picker_in_order && draw_in_order && transmitter_in_order);
