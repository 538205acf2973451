"""What the user should know about a corpus, besides what was skipped."""

import re
from collections import Counter

from regesta.config.corpus import ImportConfig
from regesta.corpus.archives import as_the_user_knows
from regesta.corpus.datadir import NO_LABEL
from regesta.corpus.model import Corpus

_UNFINISHED = ("NEW", "IN_PROGRESS")
_STATUSES = ImportConfig().page_status


def choose_by_status(corpus: Corpus, config: ImportConfig) -> None:
    counts = Counter(page.status for page in corpus.pages if page.status)
    if not counts:
        return
    note = "Transkribus status: " + ", ".join(f"{n} {name}" for name, n in sorted(counts.items()))
    if any(counts[status] and status in config.page_status for status in _UNFINISHED):
        note += '; unfinished pages count as transcribed, unless page_status="DONE FINAL GT"'
    corpus.notes.append(note)
    unwanted = set(_STATUSES) - set(config.page_status)
    for page in corpus.pages:
        if page.status in unwanted:
            corpus.skip("page", f"{page.source}: its status {page.status} is not in page_status")
    corpus.pages = [page for page in corpus.pages if page.status not in unwanted]


def _idle_settings(corpus: Corpus, config: ImportConfig) -> list[str]:
    lines = [line for page in corpus.pages for line in page.lines]
    labels = {label for line in lines for label in line.labels or ()} - {NO_LABEL}
    notes = []
    for name in ("record_start", "record_alone") if config.records == "pattern" else ():
        pattern = getattr(config, name)
        if pattern and not any(re.search(pattern, " ".join(line.words)) for line in lines):
            notes.append(f"{name} matches no line: {pattern}")
    if config.label_rules and not labels:
        notes.append("label_rules label no word")
    if config.tags and not labels:
        notes.append(f"no word has any of the tags {' '.join(config.tags)}")
    return notes


def findings(corpus: Corpus, config: ImportConfig) -> list[str]:
    notes = _idle_settings(corpus, config)
    if corpus.right_to_left:
        notes.append("the text runs from right to left; direction=ltr is for reversed transcripts")
    if corpus.unused_tags:
        names = ", ".join(name for name, _ in corpus.unused_tags.most_common(12))
        notes.append(f"tags that make no class: {names}; the setting tags chooses")
    for doubt, places in corpus.remarks.items():
        others = len(set(places)) - 1
        notes.append(f"{places[0]}{f' and {others} more' if others else ''}: {doubt}")
    return [as_the_user_knows(note, corpus) for note in notes]


def all_remarks(corpus: Corpus) -> list[str]:
    return [
        as_the_user_knows(f"{place}: kept, but {doubt}", corpus)
        for doubt, places in corpus.remarks.items()
        for place in dict.fromkeys(places)
    ]
