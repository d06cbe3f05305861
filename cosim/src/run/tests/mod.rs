mod hostile_inputs;
mod planted_faults;
