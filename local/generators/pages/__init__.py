"""Generated scans of registers whose structure is known: paragraphs, forms, lists and tables."""
