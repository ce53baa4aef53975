"""Experiments in the window: comparisons, sweeps, tornadoes and the history."""
