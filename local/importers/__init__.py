"""An importer has `recognises(files)` and `read(files)`, which returns a Corpus."""
