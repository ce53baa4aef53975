"""Many runs of one model, gathered into one result: comparisons, sweeps, tornadoes and batches."""
