"""Dominance, and the choice of one layout from a front."""
