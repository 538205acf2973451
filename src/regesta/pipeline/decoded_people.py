"""people.csv of a recipe's test records, as they were decoded."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from regesta.base.text import natural_key
from regesta.corpus.datadir import NO_LABEL, read_table
from regesta.export.csv_tables import write_people
from regesta.export.rows import Row, page_rows
from regesta.page.transcript import ReadLine, ReadWord, Transcript
from regesta.score.align import Utterance


def write_decoded_people(
    path: Path,
    decodings: Sequence[Path],
    utterances: Sequence[Utterance],
    records: Mapping[str, str],
    images: Mapping[str, str],
) -> None:
    """`records` lists each record's lines. Stage 7 gives no confidences."""
    tables = (folder / "utt2spk" for folder in decodings)
    pages = {k: v for table in tables if table.exists() for k, v in read_table(table).items()}
    read = {utterance.key: utterance for utterance in utterances}

    def rows() -> Iterator[Row]:
        numbers: Counter[str] = Counter()
        for key in sorted(records, key=natural_key):
            lines = records[key].split()
            parts = [read[name] for name in ([key] if key in read else lines) if name in read]
            found = (
                pair for part in parts for pair in zip(part.found, part.found_labels, strict=True)
            )
            words = [ReadWord(text, label, math.nan, (0, 0, 0, 0), []) for text, label in found]
            page = pages.get(lines[0], key)
            numbers[page] += 1
            line = ReadLine(page, key, numbers[page], "", [], [], words)
            ((row, _),) = page_rows(Transcript([], [line], []), False, ())
            row.sources = {page: images[lines[0]]}
            yield row

    labels = dict.fromkeys(label for u in utterances for label in (*u.labels, *u.found_labels))
    write_people(path, [label for label in labels if label != NO_LABEL], rows())
