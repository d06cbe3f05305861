assign fails = valid_settings && (timer_is_wrong || tracker_is_wrong || draws_are_wrong);
assign lemma_fails = valid_settings && !(timer_lemma && tracker_lemma);
assign covered = valid_settings && was_counting && timed && picker__any_unused;
