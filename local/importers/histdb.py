"""The IAM-HistDB layout: Saint Gall and Parzival.

Saint Gall's sets list pages and Parzival's list lines. A word is its spelling: tokens joined by
hyphens, with words between bars.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.text import read_text
from regesta.corpus.model import Corpus, Line, Page

_DOT = "."
_TOKENS = {"pt": _DOT, "et": "&", "eq": "="}


def _transcription(files: Sequence[Path]) -> Path | None:
    return next((f for f in files if f.parts[-2:] == ("ground_truth", "transcription.txt")), None)


def recognises(files: Sequence[Path]) -> bool:
    return _transcription(files) is not None


def _grapheme(token: str) -> str:
    """A token of several letters is one sign on the page, so it is kept together in braces."""
    token = unicodedata.normalize("NFC", _TOKENS.get(token, token))
    return token if len(token) == 1 else f"{{{token}}}"


def _sets(root: Path) -> dict[str, str]:
    folder = next((f for f in (root / "sets", root / "sets1") if f.is_dir()), None)
    if folder is None:
        raise RegestaError(f"{root}: no folder sets/ with train.txt, valid.txt and test.txt")
    parts = ("train", "valid", "test")
    return {name: part for part in parts for name in read_text(folder / f"{part}.txt").split()}


def read(files: Sequence[Path]) -> Corpus:
    path = _transcription(files)
    if path is None:
        raise RegestaError("the corpus has no ground_truth/transcription.txt")
    root, corpus = path.parent.parent, Corpus()
    sets = _sets(root)
    corpus.used.update(root.glob("sets*/*.txt"))
    pages: dict[tuple[str, str], list[Line]] = defaultdict(list)
    for number, fields in enumerate(map(str.split, read_text(path).split("\n")), 1):
        if not fields:
            continue
        key, page = fields[0], fields[0].rpartition("-")[0]
        part = sets.get(key) or sets.get(page)
        if len(fields) < 2 or part is None or not re.fullmatch(r"[\w.-]+", key):
            cause = "is in no set" if fields[1:] else "has no spelling"
            corpus.skip("line", f"{path}:{number}: {key} {cause}")
            continue
        spellings = [
            "".join(map(_grapheme, filter(None, w.split("-")))) for w in fields[1].split("|")
        ]
        # Dots are transcribed on some pages only, so they are trained on but never scored.
        words = [word for spelling in spellings if (word := spelling.replace(_DOT, ""))]
        image = root / "data" / "line_images_normalized" / f"{key}.png"
        ink = " ".join(spellings).replace(_DOT, f" {_DOT} ").split()
        pages[page, part].append(Line(key, words, image=image, ink=ink, key=key))
    for (name, part), lines in pages.items():
        shared = sum(page == name for page, _ in pages) > 1
        corpus.pages.append(Page(f"{name}-{part}" if shared else name, lines, path, split=part))
    return corpus
