"""A layout for people to look at: a picture, a window and a report."""

COLORINGS = ("part", "subsystem", "temperature")
