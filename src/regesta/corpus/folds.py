"""Splitting a corpus by page."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeVar

from regesta.base.errors import RegestaError
from regesta.config.corpus import SplitConfig
from regesta.corpus.page_lists import PageNames

Item = TypeVar("Item")


class Fold(NamedTuple):
    train: list[str]
    valid: list[str]
    test: list[str]


def spread(pages: Sequence[Item], count: int) -> list[Item]:
    """Pages at even distances, since a register drifts from its first page to its last."""
    count = min(count, len(pages))
    return [pages[int((index + 0.5) * len(pages) / count)] for index in range(count)]


def _given(
    splits: Mapping[str, str], config: SplitConfig, files: Mapping[str, str]
) -> dict[str, list[str]]:
    """The parts that lists of pages, or else the corpus itself, lay down."""
    paths = {"train": config.train_pages, "valid": config.valid_pages, "test": config.test_pages}
    names = PageNames(list(splits), files, [path for path in paths.values() if path])
    given = {part: names.listed(path) for part, path in paths.items() if path}
    named = [page for pages in given.values() for page in pages]
    if twice := [page for page in named if named.count(page) > 1]:
        raise RegestaError(
            f"the page {twice[0]} is in two of train_pages, valid_pages and test_pages"
        )
    if config.test_files and not given:
        given["test"] = [
            page for page in splits if re.search(config.test_files, files.get(page, ""))
        ]
        if not given["test"]:
            raise RegestaError(
                f"test_files: no transcribed page has a path that matches {config.test_files!r}"
            )
    stated = {part: [page for page in splits if splits[page] == part] for part in Fold._fields}
    return given or {part: pages for part, pages in stated.items() if pages}


def make_folds(
    splits: Mapping[str, str], config: SplitConfig, files: Mapping[str, str] | None = None
) -> list[Fold]:
    """`splits` has the pages in order, each with the part or partition that its corpus states."""
    pages, count = list(splits), config.fold_count
    given, partitions = _given(splits, config, files or {}), sorted(set(splits.values()))
    if len(pages) < max(3, 0 if given else count):
        raise RegestaError(
            f"the corpus has {len(pages)} transcribed pages, but training, validation and "
            f"{count} test fold(s) need {max(3, count)}"
        )
    if given:
        rest = [page for page in pages if not any(page in part for part in given.values())]
        last = rest[-max(1, round(len(pages) * config.test_share)) :]
        plans = [{"test": rest if "train" in given else last} | given]
    elif len(partitions) > 2 and all(
        partitions
    ):  # each in turn is the test, and the next validates
        blocks = [[page for page in pages if splits[page] == name] for name in partitions]
        plans = [
            {"test": a, "valid": b} for a, b in zip(blocks, blocks[1:] + blocks[:1], strict=True)
        ]
    elif count == 1:
        plans = [{"test": pages[-max(1, round(len(pages) * config.test_share)) :]}]
    else:
        edges = [-(-index * len(pages) // count) for index in range(count + 1)]
        plans = [{"test": pages[a:b]} for a, b in zip(edges, edges[1:], strict=False)]
    folds = []
    for plan in plans:
        rest = plan.get("train") or [
            p for p in pages if p not in plan["test"] + plan.get("valid", [])
        ]
        valid = plan.get("valid") or spread(rest, max(1, round(len(rest) * config.valid_share)))
        train = [page for page in rest if page not in valid]
        fold = Fold(spread(train, config.max_train_pages or len(train)), valid, plan["test"])
        if empty := [part for part, chosen in fold._asdict().items() if not chosen]:
            raise RegestaError(
                f"the split leaves no {empty[0]} pages; check the page lists and shares"
            )
        folds.append(fold)
    return folds
