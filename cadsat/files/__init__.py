"""Project files, component tables and layout files, to and from the model."""
