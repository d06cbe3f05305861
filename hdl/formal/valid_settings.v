// The settings that docs/core.md allows.
wire valid_frame = cfg_last_slot >= 1
    && cfg_period_clocks >= 4 && cfg_data_clocks >= 16 && cfg_guard_clocks >= 16
    && cfg_backoff_start <= cfg_backoff_end
    && cfg_priority0_first <= cfg_priority0_last && cfg_priority0_last <= cfg_last_period
    && cfg_priority1_first <= cfg_priority1_last && cfg_priority1_last <= cfg_last_period
    && cfg_priority2_first <= cfg_priority2_last && cfg_priority2_last <= cfg_last_period
    && cfg_priority3_first <= cfg_priority3_last && cfg_priority3_last <= cfg_last_period;
wire valid_settings = valid_frame && (cfg_pulse_least_clocks < 16 || cfg_slots_per_pulse != 0);
