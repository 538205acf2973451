"""How well review points at wrong words, and how often it offers the right one.

Transcribe the true pages' own PAGE or ALTO files first, so that each line has its true text.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

from regesta.app.folder import stored_pages
from regesta.corpus.folder import list_files, read_files
from regesta.page.transcript import ReadWord
from regesta.review.offers import offers
from regesta.score.align import align
from regesta.store import browsing
from regesta.store.opening import open_store

_BELOW = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)


def judged(out: Path, truth: Path) -> Iterator[tuple[ReadWord, str]]:
    """Each word that was read, with the true one in its place, or "" if there is none."""
    pages = read_files(list_files(truth)).pages
    true = {(page.name, line.id): line.words for page in pages for line in page.lines}
    for transcript in stored_pages(out):
        for line in transcript.lines:
            if words := true.get((line.page, line.id)):
                for i, j in align(words, [word.text for word in line.words]):
                    if j is not None:
                        yield line.words[j], "" if i is None else words[i]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="the output folder")
    parser.add_argument("truth", type=Path, help="the folder of the true pages")
    options = parser.parse_args()
    words = list(judged(options.out, options.truth))
    if not (wrong := [(word, true) for word, true in words if word.text != true]):
        raise SystemExit(f"{options.out}: has no wrong word on the lines of {options.truth}")
    print(f"{len(words)} words, {len(wrong)} of them wrong")
    print("| marked below | of all words | of them wrong | of the errors |")
    for below in _BELOW:
        marked, found = (sum(w.confidence < below for w, _ in some) for some in (words, wrong))
        shares = marked / len(words), found / max(marked, 1), found / len(wrong)
        print(f"| {below} |", *(f"{share:.0%} |" for share in shares))
    with open_store(options.out, to_read=True) as store:
        known = set(browsing.known_words(store))
    offered = [
        (true, offers(word.text, [(text, share) for text, _, share in word.alternatives], known))
        for word, true in wrong
    ]
    among = sum(true in listed[:3] for true, listed in offered) / len(wrong)
    print(f"the right word is among the first three offers for {among:.0%} of the wrong ones")


if __name__ == "__main__":
    main()
