"""The norms of the moments of inertia (MOI) and of the products of inertia (POI)."""

from cadsat.terms import Objective, Term

TERM = Term(
    objectives=(
        Objective("moi", "moi_kg_m2", "MOI", "kg m²"),
        Objective("poi", "poi_kg_m2", "POI", "kg m²"),
    )
)
