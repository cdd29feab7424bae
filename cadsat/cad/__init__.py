"""CadQuery solids for the model, and users' STEP and STL files."""
