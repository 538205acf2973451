"""Any text in a real hand, put together from runs of letters of that hand's lines.

The idea is StackMix (Shonenkov et al., 2021): a recogniser's alignment says where the letters meet.
It lends real hands the names, numbers and languages that their own pages lack.
"""

import random
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from regesta.base.arrays import Array
from regesta.corpus.alphabet import SPACE
from regesta.corpus.marks import without_accents
from regesta.decode.ctc import unit_frames
from regesta.nnet.model import Recogniser

_LONGEST = 5  # letters in a run
_SURE = 0.4  # the least chance, by the recogniser, of each letter of a run
_WIDEST = 0.9  # of a letter, in line heights
_LEAD = 0.35  # of the way back to the letter before, from where a letter is recognised
_MARGIN = 9  # columns


@dataclass(frozen=True)
class CutLine:
    """Letter i of `text` stands between the columns `edges[i]` and `edges[i + 1]`."""

    image: Array
    text: str
    edges: Array
    sure: Array


def _cut(image: Array, text: str, posteriors: Array, model: Recogniser) -> CutLine | None:
    units = [SPACE if letter == " " else model.alphabet.unit(letter) for letter in text]
    frames = unit_frames(posteriors, units)
    if frames is None:
        return None
    stride, (height, width) = model.network.shape.stride, image.shape
    chances = np.exp(posteriors[frames.astype(int), units])
    wanted = (frames[1:] + 0.5) * stride - _LEAD * np.minimum(np.diff(frames), 4) * stride
    ink = (255 - image[height // 6 : 5 * height // 6].astype(np.float32)).sum(axis=0) / 255
    distances = (np.arange(width) - wanted[:, None]) / (0.5 * stride)
    cuts = (np.convolve(ink, (0.5, 0.5), "same") + distances**2).argmin(axis=1)
    edges = np.array([_MARGIN - 2, *cuts, width - _MARGIN + 2])
    widths = np.diff(edges)
    sure = (chances > _SURE) & (widths > 1) & (widths < _WIDEST * height)
    # An edge is only as sure as the letters on both of its sides. A line's ends have margins.
    near = np.pad(chances, 1) > _SURE / 8
    return CutLine(image, text, edges, sure & near[:-2] & near[2:])


def cut_lines(lines: Sequence[tuple[Array, str]], model: Recogniser) -> list[CutLine]:
    scores = model.scores_of([(1 - image.astype(np.float32) / 255).T for image, _ in lines])
    units = len(model.alphabet) + 1
    cut = (_cut(*line, own[:, :units], model) for line, own in zip(lines, scores, strict=True))
    return [line for line in cut if line]


class Runs:
    """The runs of letters in some lines, by their text."""

    def __init__(self, lines: Iterable[CutLine]) -> None:
        self.places: dict[str, list[tuple[CutLine, int]]] = defaultdict(list)
        for line in lines:
            sure = line.sure.tolist()
            for start in range(len(line.text)):
                for end in range(start + 1, min(start + _LONGEST, len(sure)) + 1):
                    if not sure[end - 1]:
                        break
                    self.places[line.text[start:end]].append((line, start))

    def image(self, text: str, before: str, after: str, rng: random.Random) -> Array:
        """Of a few, the one whose neighbours are most like those that it will have."""

        def likeness(place: tuple[CutLine, int]) -> float:
            line, start = place
            padded = f" {line.text} "
            pairs = ((padded[start], before), (padded[start + len(text) + 1], after))
            return sum((a == b) + (a.isalpha() == b.isalpha()) for a, b in pairs)

        line, start = max(rng.choices(self.places[text], k=8), key=likeness)
        return line.image[:, line.edges[start] : line.edges[start + len(text)]]


def spliced(text: str, hands: Sequence[Runs], rng: random.Random) -> tuple[str, Array] | None:
    """Each letter comes from the first of `hands` that has it. Accents that none has are lost."""
    known = hands[-1].places
    text = "".join(letter if letter in known else without_accents(letter) for letter in text)
    padded, parts, start = f" {text} ", [], 0
    while start < len(text):
        runs = next((runs for runs in hands if text[start] in runs.places), None)
        if runs is None:
            return None
        end = min(len(text), start + rng.randint(3, _LONGEST))
        while text[start:end] not in runs.places:
            end -= 1
        parts.append(runs.image(text[start:end], padded[start], padded[end + 1], rng))
        start = end
    margins = [np.full((len(parts[0]), _MARGIN + rng.randint(-3, 1)), 255, np.uint8) for _ in "ab"]
    return text, np.hstack([margins[0], *parts, margins[1]])
