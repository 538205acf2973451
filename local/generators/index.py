"""Lines of a marriage index: surname, `ab`, perhaps `V.`, surname, page number or ditto mark."""

from pathlib import Path

import numpy as np

from local.generators.catalan import surname
from local.generators.iehhr_layout import write_records
from regesta.base.digests import seed_from
from regesta.config.corpus import GeneratorConfig
from regesta.corpus.datadir import NO_LABEL, Sentence


def generate(folder: Path, config: GeneratorConfig, shard: int, shards: int) -> None:
    records = []
    for page in range(shard, config.generated_pages, shards):
        random, folio = np.random.default_rng(seed_from(config.seed, page)), 0
        for number in range(1, config.generated_records + 1):
            step = int(random.integers(1, 6)) * (number == 1 or random.random() > 0.26)
            folio += step
            groom, bride = ("N." if random.random() < p else surname(random) for p in (0.02, 0.13))
            entry = [(groom, "husband.surname"), ("ab", NO_LABEL)]
            entry += [("V.", "wife.state")] if random.random() < 0.17 else []
            entry += [(bride, "wife.surname"), (str(folio), "page") if step else ('"', NO_LABEL)]
            words, labels = zip(*entry, strict=True)
            records.append(Sentence(f"idPage{100001 + page}_Record{number}", "", words, labels))
    write_records(folder, records, config)
