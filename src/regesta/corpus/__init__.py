"""Corpus formats and Kaldi data directories."""
