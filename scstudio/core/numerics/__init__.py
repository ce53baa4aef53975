"""The mathematics that solvers share."""
