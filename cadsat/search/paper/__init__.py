"""The paper's method: tabu search, then multi-objective differential evolution."""
