"""Searching the output of `regesta transcribe`."""

import os
from dataclasses import replace
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.corpus.datadir import NO_LABEL
from regesta.lm.tokens import category
from regesta.page.turning import box_in_file
from regesta.store.listing import headers
from regesta.store.opening import open_store
from regesta.store.search import Hit, find
from regesta.store.store import Store

__all__ = ["Hit", "search"]


def _in_file(store: Store, hit: Hit) -> Hit:
    if not (turned := store.fact(f"turn {hit.page}")):
        return hit
    x, y, width, height = box_in_file((hit.x, hit.y, hit.width, hit.height), *turned)
    return replace(hit, x=x, y=y, width=width, height=height)


def search(
    folder: str | os.PathLike[str], query: str, *, label: str | None = None, limit: int = 50
) -> list[Hit]:
    """The best hits in the output of `transcribe`. `label` is a class or a category."""
    with open_store(Path(folder), to_read=True) as store:
        hits = [_in_file(store, hit) for _, hit in find(store, query, label, limit)]
        if label and not hits:
            labels = headers(store)[1]
            if label not in {NO_LABEL, *labels, *map(category, labels)}:
                listed = ", ".join(sorted(labels)) or "none"
                raise RegestaError(f"{folder}: no class {label}; it has {listed}")
    return hits
