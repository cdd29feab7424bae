"""Example satellites and part models. Installed as `cadsat.examples`."""
