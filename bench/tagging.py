"""`regesta tag` over seven folds of consecutive pages: word-level F1 and speed."""

import argparse
import time
from collections import Counter
from pathlib import Path

from regesta.app.tag import Tagger
from regesta.base.settings import Settings
from regesta.base.text import natural_key
from regesta.config.corpus import SplitConfig
from regesta.corpus.datadir import NO_LABEL
from regesta.corpus.folds import make_folds
from regesta.corpus.word_table import read_entries, to_sentences


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path)
    parser.add_argument("--lm", default="auto")
    parser.add_argument("--first", type=int, help="learn from so many records, and label the rest")
    options = parser.parse_args()
    records = to_sentences(read_entries(options.table))
    settings = Settings().with_values(fold_count=7)
    counts: Counter[str] = Counter()
    seconds = 0.0
    folds = make_folds({record.page: "" for record in records}, settings.get(SplitConfig))
    parts = [
        [[r for r in records if (r.page in f.test) == side] for side in (False, True)]
        for f in folds
    ]
    if options.first:
        records.sort(key=lambda record: natural_key(record.key))
        parts = [[records[: options.first], records[options.first :]]]
    for known, unknown in parts:
        tagger = Tagger(known, options.lm, settings)
        print("anchors:", *tagger.anchors, flush=True)
        tagger(records[0].words)
        started = time.process_time()
        pairs = [p for r in unknown for p in zip(r.labels, tagger(r.words), strict=True)]
        seconds += time.process_time() - started
        for wanted, found in pairs:
            counts.update(
                wanted=int(wanted != NO_LABEL),
                found=int(found != NO_LABEL),
                right=int(wanted == found != NO_LABEL),
            )
    f1 = 200 * counts["right"] / (counts["wanted"] + counts["found"])
    print(
        f"F1 {f1:.2f}, {sum(len(unknown) for _, unknown in parts) / seconds:.0f} records a second"
    )


if __name__ == "__main__":
    main()
