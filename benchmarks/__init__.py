"""Measurements of the search. They run from a checkout and are no part of the package."""
