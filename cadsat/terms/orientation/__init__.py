"""The rotations that `face`, `axis`, `rotate` and the mount allow."""

from cadsat.terms import Term

TERM = Term()
