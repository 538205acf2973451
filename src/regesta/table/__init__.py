"""Ruled registers: their columns, headings and records, learned from the pages."""
