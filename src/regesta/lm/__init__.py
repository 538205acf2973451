"""Language models over words and classes."""
