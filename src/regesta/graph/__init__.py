"""Lexicon, language model and optical topology composed into one search graph."""
