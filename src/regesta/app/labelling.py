"""From a page that was read to one whose fields and persons are known."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from regesta.base.arrays import Array
from regesta.page.transcript import Box, ReadLine, Transcript
from regesta.people.ink import Ink
from regesta.people.labeller import LABELLER, Labeller
from regesta.people.records import label_records
from regesta.people.second_reading import read_again

# A network's scores of the lines that it read, by each line's text and its first word's box.
LineScores = Mapping[tuple[str, Box], Array]


def labeller_of(model: Path) -> Labeller | None:
    return Labeller.load(model / LABELLER) if (model / LABELLER).is_file() else None


def label_page(
    labeller: Labeller,
    transcript: Transcript,
    scores: LineScores | None = None,
    units: Sequence[str] = (),
) -> None:
    """In place. With the `scores` of a network that has these `units`, the words of the fields
    are read again, knowing their class."""

    def ink(line: ReadLine) -> Ink | None:
        own = scores.get((line.text, line.words[0].box)) if scores and line.words else None
        return None if own is None else Ink(line.text, own, units)

    records = transcript.records()
    languages = label_records(labeller, records)
    changed = [
        lines
        for lines, language in zip(records, languages, strict=True)
        if read_again(labeller, language, lines, list(map(ink, lines)))
    ]
    label_records(labeller, changed)
