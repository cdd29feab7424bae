"""Model to arrays to compiled optimizers to layouts. Knows no CAD."""
