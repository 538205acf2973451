"""What knows a corpus: importers, and generators of stand-in corpora."""
