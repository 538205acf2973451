"""ARPA files, as SRILM, KenLM and IRSTLM write them."""

import math
import re
import unicodedata
from collections import defaultdict
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.files import write_lines
from regesta.base.text import read_text
from regesta.lm.ngram import Context, Ngram
from regesta.lm.tokens import END, START


def write_arpa(path: Path, model: Ngram) -> None:
    sections: dict[int, dict[Context, float]] = defaultdict(dict, {1: {(START,): -99.0}})
    for context, following in model.probabilities.items():
        for token, probability in following.items():
            sections[len(context) + 1][(*context, token)] = math.log10(probability)
    lines = ["\\data\\", *(f"ngram {n}={len(sections[n])}" for n in sorted(sections))]
    for order in sorted(sections):
        lines += ["", f"\\{order}-grams:"]
        for gram, score in sorted(sections[order].items()):
            backoff = f"\t{math.log10(model.backoffs[gram]):.6f}" if gram in model.backoffs else ""
            lines.append(f"{score:.6f}\t{' '.join(gram)}{backoff}")
    write_lines(path, [*lines, "", "\\end\\"])


def _weight(text: str) -> float:
    score = float(text)
    if math.isnan(score) or score > 30:
        raise ValueError(text)
    return float(10 ** max(score, -99))


def read_arpa(path: Path) -> Ngram:
    model, order = Ngram({}, {}), 0
    for number, line in enumerate(unicodedata.normalize("NFC", read_text(path)).split("\n"), 1):
        fields = re.findall(r"[^ \t]+", line)  # other spaces are letters of a word to SRILM
        if fields == ["\\end\\"]:
            if END not in model.probabilities.get((), {}):
                raise RegestaError(f"{path}: the unigrams lack {END}")
            return model
        if heading := re.fullmatch(r"\\([1-9][0-9]?)-grams:", line.strip()):
            order = int(heading[1])
        elif fields and order:
            try:
                if len(fields) not in (order + 1, order + 2):
                    raise ValueError(line)
                gram = tuple(fields[1 : order + 1])
                model.probabilities.setdefault(gram[:-1], {})[gram[-1]] = _weight(fields[0])
                if fields[order + 1 :] and gram[-1] != END:
                    model.backoffs[gram] = _weight(fields[-1])
            except ValueError:
                raise RegestaError(f"{path}:{number}: not a {order}-gram: {line[:60]!r}") from None
    if not order:
        raise RegestaError(f"{path}: not an ARPA file: it has no \\1-grams: section")
    raise RegestaError(f"{path}: not a whole ARPA file: it has no \\end\\ line")
