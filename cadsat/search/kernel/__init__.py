"""The compiled inner loops: state, gaps, moves, repair and archive."""
