"""The mass that parts save by sharing a carrier. The verifier simply weighs the hardware."""

from cadsat.terms import Term

TERM = Term(applies=lambda satellite: any(module.mount == "boards" for module in satellite.modules))
