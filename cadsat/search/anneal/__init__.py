"""Simulated annealing: one run, its polish, and rounds of runs."""
