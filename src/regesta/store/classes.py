"""Renaming a class, which merges it with another if that has the name."""

import json

from regesta.base.errors import RegestaError
from regesta.store.store import Store


def rename_class(store: Store, old: str, new: str) -> int:
    """In all that a person labelled, as one edit. A model learns the name at its next training."""
    query = "SELECT page, headers FROM tallies JOIN corrections USING (page)"
    changed = {}
    for page, headers in store.db.execute(query).fetchall():
        if old in json.loads(headers)[1]:
            transcript = store.transcript(page)
            for word in (w for line in transcript.lines for w in line.words if w.tagged):
                if word.label == old:
                    word.label, changed[page] = new, transcript
                for span in word.spans:
                    if span.label == old:
                        span.label, changed[page] = new, transcript
    if not changed:
        raise RegestaError(f"you have not given the class {old} to any word")
    return store.correct(changed, f"the renaming of {old}")
