"""Train the starting labeller, and write it with its word lists."""

import argparse
import time
from pathlib import Path

from local.generators.entries import LANGUAGES
from local.labeller import corpora
from local.labeller.examples import Sources, examples, word_lists
from regesta.nnet.fit_labeller import fit
from regesta.people.labeller import Knowledge, Labeller


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path, help="holds poilus/, hands/ and repertoires/mixed/")
    parser.add_argument("lists", type=Path, help="holds the three repositories of names")
    parser.add_argument("conf", type=Path, help="the start recipe's conf folder")
    parser.add_argument("out", type=Path)
    parser.add_argument("--steps", type=int, default=4500)
    options = parser.parse_args()
    held_out = {
        page
        for name in ("valid", "test")
        for page in (options.conf / f"{name}_pages.txt").read_text().split()
    }
    repositories = ("popular-names-by-country-dataset", "POPP-datasets", "genauto-td-htr")
    sources = Sources(
        corpora.name_lists(*(options.lists / name for name in repositories)),
        corpora.wills(options.corpora / "poilus", held_out),
        corpora.entries(options.corpora / "repertoires/mixed", options.conf / "mixed_people.tsv"),
        corpora.plain_phrases(options.corpora / "hands", held_out),
    )

    def report(step: int, losses: list[float]) -> None:
        print(
            f"step {step}, {time.process_time():.0f} s: losses",
            *(f"{n:.3f}" for n in losses),
            flush=True,
        )

    words = {language: word_lists(sources, language) for language in LANGUAGES}
    weights = fit(examples(sources, 0), LANGUAGES, options.steps, report)
    Labeller(weights, Knowledge(words)).save(options.out)


if __name__ == "__main__":
    main()
