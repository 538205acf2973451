"""An IEHHR-style score, built from the competition's description and not from its script."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from regesta.corpus.datadir import NO_LABEL
from regesta.lm.tokens import category
from regesta.score.align import Utterance, character_errors


def _fields(
    words: Sequence[str], labels: Sequence[str], name: Callable[[str], str]
) -> dict[str, str]:
    fields = defaultdict(list)
    for word, label in zip(words, labels, strict=True):
        if label != NO_LABEL:
            fields[name(label)].append(word)
    return {label: " ".join(words) for label, words in fields.items()}


def iehhr_score(records: Iterable[Utterance], with_person: bool) -> float:
    """A field is all of a record's words with one label; missing and surplus fields score 0."""
    name: Callable[[str], str] = str if with_person else category
    scores = []
    for record in records:
        wanted = _fields(record.words, record.labels, name)
        found = _fields(record.found, record.found_labels, name)
        for label in sorted(wanted.keys() | found.keys()):
            text = wanted.get(label, "")
            errors = character_errors(text, found.get(label, ""))
            scores.append(max(0.0, 1 - errors / len(text)) if text else 0.0)
    return 100 * sum(scores) / len(scores) if scores else 0.0
