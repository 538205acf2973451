"""Training the starting model's networks that find leaves, entries and columns."""
