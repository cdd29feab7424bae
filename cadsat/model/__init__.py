"""Frozen values that describe a satellite, a layout and what is known about them. NumPy only."""
