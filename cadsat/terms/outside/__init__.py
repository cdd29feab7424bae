"""Parts outside the bus stay within the protrusion that a deployer allows, and off the rails."""

from cadsat.terms import Term

TERM = Term(applies=lambda satellite: any(each.mount == "outside" for each in satellite.components))
