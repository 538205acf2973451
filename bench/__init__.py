"""Benchmarks: speed, memory and the figures that no recipe prints."""
