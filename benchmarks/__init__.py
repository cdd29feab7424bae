"""cadsat against published results and other programs: `python -m benchmarks --help`."""
