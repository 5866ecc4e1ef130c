"""Simulated people and muscles, for the demo and the benchmarks."""
