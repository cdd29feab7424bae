"""Components that look out: `face`, exposure and `fov_deg`."""

from cadsat.terms import Term

TERM = Term()
