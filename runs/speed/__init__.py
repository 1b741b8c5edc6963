"""The parts of runs/benchmark.py."""
