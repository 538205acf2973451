"""The starting model's generated lines: how many in which language, and in whose hand."""

import random
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from local.start.font_lines import KINDS, Fonts, font_lines
from local.start.spliced_lines import CutLine, Runs, cut_lines, spliced
from local.start.texts import Passage, as_transcribed, lines_to_write
from regesta.base.arrays import Array
from regesta.base.digests import seed_from
from regesta.base.progress import progress
from regesta.corpus.datadir import DataDir
from regesta.corpus.folds import spread
from regesta.image.files import read_grey
from regesta.nnet.model import Recogniser
from regesta.nnet.stream import hand_of

Generated = Iterator[tuple[str, str, Array]]  # the name of a page, and a line's text and image

# The weight of each language, by the script that it is written in.
_KURRENT = {"de": 80, "sv": 8, "la": 6, "nl": 6}
_LATIN = {
    "es": 16, "en": 18, "la": 12, "nl": 13, "fr": 12, "it": 6, "pt": 6, "ca": 6, "de": 5, "pl": 3,
    "sv": 3,
}  # fmt: skip
_FONTS = _LATIN | {"de": 10, "pl": 12, "sv": 10, "pt": 9}  # no real hand has all their accents
_KURRENT_PAGES, _KURRENT_SHARE = "^(council|protocol)", 0.35
_FEWEST_LINES, _MOST_LINES = 60, 160  # of a hand, to take letters from
_SPARE_LINES = 2000  # of all hands, for the letters that one lacks


class _Texts:
    def __init__(self, seed: int) -> None:
        self.seed, self.rng = seed, random.Random(seed)
        self.sources: dict[tuple[str, bool], Iterator[Passage]] = {}

    def draw(self, weights: Mapping[str, int], printed: bool = False) -> Iterator[Passage]:
        (language,) = self.rng.choices(list(weights), list(weights.values()))
        if (language, printed) not in self.sources:
            seed = seed_from(self.seed, language, printed)
            self.sources[language, printed] = lines_to_write(language, seed, printed)
        return self.sources[language, printed]


def in_fonts(folder: Path, count: int, height: int, seed: int) -> Generated:
    fonts, texts, chance = Fonts(folder), _Texts(seed), np.random.default_rng(seed)
    for page in progress(range(-(-count // 12)), "pages in fonts"):
        kind = str(chance.choice(list(KINDS), p=list(KINDS.values())))
        weights = _KURRENT if kind == "blackletter" else _FONTS
        source = texts.draw(weights, printed=kind == "form")
        for text, image in font_lines(kind, fonts, source, height, chance):
            yield f"font_{kind}_{page:05d}", text, image


def _hands(data: DataDir, keys: Sequence[str]) -> list[list[str]]:
    """Small hands are joined with the next, and a large one gives some of its pages."""
    by_hand = defaultdict(list)
    for key in keys:
        by_hand[hand_of(data["utt2spk"][key])].append(key)
    hands: list[list[str]] = [[]]
    for own in by_hand.values():
        if len(hands[-1]) >= _FEWEST_LINES:
            hands.append([])
        hands[-1] += own
    return [spread(own, _MOST_LINES) for own in hands if own]


def _spliced(
    script: str, hands: Sequence[Sequence[CutLine]], count: int, texts: _Texts
) -> Generated:
    spare = Runs(spread([line for hand in hands for line in hand], _SPARE_LINES))
    total, weights = sum(map(len, hands)), _KURRENT if script == "kurrent" else _LATIN
    for number, hand in enumerate(progress(hands, f"hands written in, {script}")):
        runs = Runs(hand)
        for _ in range(round(count * len(hand) / total)):
            text = as_transcribed(" ".join(word.text for word in next(texts.draw(weights))))
            if line := spliced(text, (runs, spare), texts.rng):
                yield f"spliced_{script}_{number:04d}", *line


def in_real_hands(data: DataDir, model: Path, count: int, seed: int) -> Generated:
    recogniser, texts = Recogniser.load(model / "final.npz"), _Texts(seed + 1)
    real = [key for key in data.keys if not key.startswith(("fonts_", "scraps_"))]
    for script, share in (("kurrent", _KURRENT_SHARE), ("latin", 1 - _KURRENT_SHARE)):
        keys = [key for key in real if bool(re.search(_KURRENT_PAGES, key)) == (script != "latin")]
        hands = [
            cut_lines(
                [(read_grey(Path(data["images.scp"][k])), " ".join(data.ink(k))) for k in own],
                recogniser,
            )
            for own in progress(_hands(data, keys), f"hands cut, {script}")
        ]
        if any(hands):
            yield from _spliced(script, hands, round(share * count), texts)
