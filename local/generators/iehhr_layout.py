"""Writing labelled records, with generated line images, as the IEHHR download lays them out."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from local.generators.handwriting import write_line
from regesta.base.digests import seed_from
from regesta.base.files import write_lines
from regesta.base.progress import progress
from regesta.config.corpus import GeneratorConfig
from regesta.corpus.datadir import NO_LABEL, Sentence
from regesta.image.files import write_image
from regesta.lm.tokens import category, person


def _write_record(folder: Path, record: Sentence, config: GeneratorConfig) -> None:
    name = folder.name
    columns = {
        "transcription": record.words,
        "category": ["other" if label == NO_LABEL else category(label) for label in record.labels],
        "person": [person(label) or "none" for label in record.labels],
    }
    spans = {f"{name}_Line{number}": span for number, span in enumerate(record.spans())}
    for line, span in spans.items():
        random = np.random.default_rng(seed_from(config.seed, line))
        image, _ = write_line(record.words[span], config.hand_noise, random)
        write_image(folder / "lines" / f"{line}.png", image)
    for kind, values in columns.items():
        rows = (f"{line}:{' '.join(values[span])}" for line, span in spans.items())
        write_lines(folder / "lines" / f"{name}_{kind}.txt", rows)
        rows = (
            f"{line}_Word{n}:{value}"
            for line, span in spans.items()
            for n, value in enumerate(values[span])
        )
        write_lines(folder / "words" / f"{name}_{kind}.txt", rows)
    labelled = (",".join(row) for row in zip(*columns.values(), strict=True) if row[1] != "other")
    write_lines(folder / f"{name}_output.txt", labelled)


def write_records(root: Path, records: Sequence[Sentence], config: GeneratorConfig) -> None:
    for record in progress(records, "records"):
        name = record.key if "_Record" in record.key else f"{record.key}_Record1"
        _write_record(root / "IEHHR_training_part1" / name.replace("/", "_"), record, config)
