"""Benchmarks of speed and memory, some against peer tools. `make benchmark` runs them all."""
