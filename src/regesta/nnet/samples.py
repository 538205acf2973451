"""Training samples: lines, or runs of words cut at aligned spaces and put together anew."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from regesta.base.arrays import Array
from regesta.base.text import read_text
from regesta.config.features import FeatureConfig
from regesta.config.network import NetworkConfig
from regesta.corpus.alphabet import SPACE, Alphabet
from regesta.corpus.datadir import DataDir
from regesta.features import extract
from regesta.image.degrade import MODELS
from regesta.image.files import read_grey

UNGUIDED = -100
_CUT_CHANCE = 0.6
_STRIP_HEIGHTS = 7  # the width of a strip of runs, in line heights


@dataclass(frozen=True)
class Piece:
    """Some columns of a line. `edges` are where its units meet, if the line is aligned."""

    image: Array
    units: list[int]  # with a space at each end
    edges: Array | None = None

    def runs(self, random: np.random.Generator) -> list["Piece"]:
        edges = self.edges
        if edges is None:
            return [self]
        visible = [
            i for i, u in enumerate(self.units[:-1]) if i and u == SPACE and edges[i + 1] > edges[i]
        ]
        cuts = [0, *(i for i in visible if random.random() < _CUT_CHANCE), len(self.units) - 1]
        columns = [0, *((edges[i] + edges[i + 1]) // 2 for i in cuts[1:-1]), self.image.shape[1]]
        return [
            Piece(
                self.image[:, left:right],
                self.units[a : b + 1],
                np.clip(edges[a : b + 2], left, right) - left,
            )
            for a, b, left, right in zip(cuts, cuts[1:], columns, columns[1:], strict=False)
        ]

    def guide(self, width: int) -> Array:
        """The unit of each column, once the piece is stretched to `width`."""
        if self.edges is None:
            return np.full(width, UNGUIDED)
        columns = (np.arange(width) + 0.5) * self.image.shape[1] / width
        return np.asarray(np.array(self.units)[np.searchsorted(self.edges[1:-1], columns)])


def read_pieces(data: DataDir, alphabet: Alphabet, alignments: Path | None) -> list[Piece]:
    starts = defaultdict(list)
    for row in read_text(alignments / "characters.ctm").splitlines() if alignments else ():
        key, _, start, *_ = row.split()
        starts[key].append(int(start))
    pieces = []
    for key in data.keys:
        image, units = read_grey(Path(data["images.scp"][key])), alphabet.encode(data.ink(key))
        edges = np.array([*starts[key], image.shape[1]]) if len(starts[key]) == len(units) else None
        pieces.append(Piece(image, units, edges))
    return pieces


def strips(lines: Sequence[Piece], random: np.random.Generator) -> list[list[Piece]]:
    """New neighbours for every word, so that a few pages cannot be learned by heart."""
    runs = [run for line in lines for run in line.runs(random)]
    joined: list[list[Piece]] = [[]]
    for index in random.permutation(len(runs)):
        if sum(run.image.shape[1] for run in joined[-1]) > _STRIP_HEIGHTS * len(runs[0].image):
            joined.append([])
        joined[-1].append(runs[index])
    return joined


def batches(
    samples: list[list[Piece]], size: int, random: np.random.Generator
) -> list[list[list[Piece]]]:
    """Samples of like width go together, so that little is padding."""
    widths = [
        sum(piece.image.shape[1] for piece in sample) * random.uniform(0.95, 1.05)
        for sample in samples
    ]
    ordered = [samples[index] for index in np.argsort(widths)]
    grouped = [ordered[start : start + size] for start in range(0, len(ordered), size)]
    return [grouped[index] for index in random.permutation(len(grouped))]


def distort(
    image: Array, strength: float, random: np.random.Generator, models: bool = True
) -> Array:
    """Rotation, shift, scale and shear; then perhaps erosion, dilation or one of the `models`."""
    height, width = image.shape
    wide, tall, shear, tilt, shift = (
        strength * np.clip(random.normal(size=5), -2, 2) * (0.1, 0.07, 0.12, 0.04, 0.025)
    )
    new_width = max(1, round(width * np.exp(wide)))
    tilt *= height / max(width, height)  # the ends move alike, however long the line
    linear = np.array([[new_width / width, shear], [tilt, np.exp(tall)]])
    offset = np.array([new_width, height * (1 + 2 * shift)]) / 2 - linear @ (width / 2, height / 2)
    image = cv2.warpAffine(
        image, np.column_stack([linear, offset]), (new_width, height), borderValue=255
    )
    choice = random.random() / strength
    if choice < 0.2:
        pen = np.ones((max(2, height // 50),) * 2, np.uint8)
        image = cv2.addWeighted(
            image, 0.3, (cv2.erode if choice < 0.1 else cv2.dilate)(image, pen), 0.7, 0
        )
    if not models:
        return image
    if 0.2 <= choice < 0.7:
        model = random.choice(list(MODELS), p=(0.1, 0.2, 0.2, 0.5))
        image = MODELS[model](image, int(random.integers(1, 3)), random)
    return 255 - cv2.convertScaleAbs(255 - image, alpha=np.exp(0.15 * strength * random.normal()))


def assemble(
    batch: Sequence[Sequence[Piece]],
    stride: int,
    features: FeatureConfig,
    config: NetworkConfig,
    random: np.random.Generator,
) -> tuple[Array, Array, list[list[int]]]:
    """Frames, each output frame's aligned unit, and each sample's units."""
    images, guides, targets = [], [], []
    strength, models = config.distortion, config.distortion_models
    for sample in batch:
        parts = [
            distort(p.image, strength, random, models) if strength else p.image for p in sample
        ]
        images.append(np.hstack(parts))
        guides.append(
            np.concatenate([p.guide(x.shape[1]) for p, x in zip(sample, parts, strict=True)])
        )
        targets.append([unit for piece in sample for unit in piece.units[1:]][:-1])
    # Few distinct widths, because PyTorch prepares its processor kernels anew for each.
    step = len(images[0])
    width = -(-max(image.shape[1] for image in images) // step) * step
    padded = (
        np.pad(image, ((0, 0), (0, width - image.shape[1])), constant_values=255)
        for image in images
    )
    frames = np.stack([extract(image, features) for image in padded])
    frames = np.pad(frames, ((0, 0), (0, -frames.shape[1] % stride), (0, 0)), "edge")
    count = frames.shape[1] // stride
    columns = ((np.arange(count) + 0.5) * width / count).astype(int)
    guide = [np.pad(g, (0, width - len(g)), constant_values=UNGUIDED)[columns] for g in guides]
    return frames, np.stack(guide, axis=1), targets
