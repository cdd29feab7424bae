"""Checks a layout on its solids, with fcl and trimesh. Knows no search."""
