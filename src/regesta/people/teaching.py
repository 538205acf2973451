"""What a labeller is taught from: the records of data directories, or of a file."""

from collections.abc import Iterable, Sequence
from dataclasses import astuple, replace
from pathlib import Path

from regesta.base.errors import NewerFormat, RegestaError
from regesta.base.files import read_json, write_json
from regesta.corpus.datadir import DataDir
from regesta.corpus.model import Line
from regesta.people.labeller import Labeller, starting_labeller
from regesta.people.lexicon import Counts, count_words
from regesta.people.records import tagged_passage
from regesta.people.text import Mention, Passage

SEARCH_TRUST = 0.85  # how far the labels of a search that knows the classes are believed
_VERSION = 1
_MOST_UNTAGGED = 3000


def passages_of(data: DataDir) -> list[Passage]:
    """Without the pages that have lost their tags."""
    data = data.tagged()
    return [
        tagged_passage(
            [Line(k, data.words(k), data.labels(k), column=data.column(k)) for k in record.lines]
        )
        for record in data.sentences(by_cell=False)
    ]


def write_lessons(path: Path, passages: Iterable[Passage], words: Counts) -> None:
    """`words` stand in for those of the passages, of which some are misread."""
    content = {"format": "lessons", "version": _VERSION, "words": words}
    write_json(path, content | {"passages": list(map(astuple, passages))})


def taught_from_file(path: Path) -> Labeller:
    content = read_json(path)
    try:
        if content["version"] != _VERSION:
            raise NewerFormat(f"{path}: version {content['version']} is newer than this Regesta")
        words = content["words"]
        passages = [
            Passage(text, tuple(Mention(*m) for m in mentions), tuple(columns))
            for text, mentions, columns, _ in content["passages"]
        ]
    except (KeyError, TypeError, ValueError):
        raise RegestaError(f"{path}: not the records that --index writes") from None
    labeller = taught(passages)
    return labeller.knowing(replace(labeller.knowledge, own_words=words))


def taught(passages: Sequence[Passage], search_trust: float = 0.0) -> Labeller:
    """With tags, a labeller for their classes. Without, the starting one, which then at least
    knows this register's names."""
    start = starting_labeller()
    if any(passage.mentions for passage in passages):
        return start.adapted(passages, search_trust)
    own_words = count_words(start.label(passages[:_MOST_UNTAGGED]))
    return start.knowing(replace(start.knowledge, own_words=own_words))
