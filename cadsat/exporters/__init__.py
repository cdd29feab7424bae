"""Files for the next tool, one module per format."""
