"""From a satellite to the kernels' arrays, and back."""
