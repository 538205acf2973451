"""Ruled registers: their columns, and what stands in their cells."""
