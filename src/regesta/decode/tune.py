"""Choosing the optical scale and the penalties on validation utterances."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

from kaldialign import edit_distance

from regesta.base.arrays import Array
from regesta.base.parallel import ordered_map
from regesta.config.search import TuningConfig
from regesta.corpus.datadir import Sentence
from regesta.decode.decoder import Decoder, Weights
from regesta.decode.lattice import Lattice

_FACTORS = (0.5, 0.63, 0.8, 1.0, 1.25, 1.6, 2.0)
_PENALTIES = (-1.5, 0.0, 1.5, 3.0, 4.5)
_LETTER_PENALTIES = (-0.9, -0.6, -0.3, 0.0, 0.3, 0.6)
_LATTICE_WIDTH = 7.0
_RECENTRINGS = 3


def _smoothed_best(values: Sequence[float], errors: Callable[[float], float]) -> float:
    """Neighbours share in each value's score, since a few pages give a ragged curve."""

    def score(index: int) -> tuple[float, float]:
        near = (values[max(index - 1, 0)], values[min(index + 1, len(values) - 1)])
        return 2 * errors(values[index]) + sum(map(errors, near)), abs(index - len(values) / 2)

    return values[min(range(len(values)), key=score)]


def _descend(
    start: Weights, grids: dict[str, Sequence[float]], errors: Callable[[Weights], int]
) -> Weights:
    best = start
    for name in itertools.islice(itertools.cycle(grids), 2 * len(grids)):

        def along(value: float, name: str = name, best: Weights = best) -> int:
            return errors(replace(best, **{name: value}))

        best = replace(best, **{name: _smoothed_best(grids[name], along)})
    return best


def tune(
    decoder: Decoder,
    utterances: Sequence[Sentence],
    scores: Callable[[Sentence], Array],
    usual_scale: float,
    config: TuningConfig,
    threads: int,
) -> tuple[Weights, int]:
    """The best weights and their word errors. Weights that the settings fix stay fixed."""
    given = {
        "optical_scale": config.optical_scale,
        "insertion_penalty": config.insertion_penalty,
        "letter_penalty": config.letter_penalty,
    }
    fixed = {name: value for name, value in given.items() if value != "auto"}
    best = replace(Weights(usual_scale), **fixed)
    for _ in range(_RECENTRINGS):
        centre = best

        def lattice(utterance: Sentence, centre: Weights = centre) -> Lattice | None:
            return decoder.decode_with_lattice(scores(utterance), centre, _LATTICE_WIDTH)[1]

        lattices = list(ordered_map(lattice, utterances, threads))

        @cache
        def errors(weights: Weights, lattices: list[Lattice | None] = lattices) -> int:
            penalties, total = decoder.penalties(weights), 0
            for utterance, paths in zip(utterances, lattices, strict=True):
                path = paths.best(weights.optical_scale, penalties).tolist() if paths else []
                found = [word.text for word in decoder.words(path)]
                total += edit_distance(list(utterance.words), found)["total"]
            return total

        grids: dict[str, Sequence[float]] = {
            "optical_scale": [round(centre.optical_scale * factor, 4) for factor in _FACTORS],
            "insertion_penalty": _PENALTIES,
            "letter_penalty": _LETTER_PENALTIES if decoder.letters.any() else (0.0,),
        }
        best = _descend(
            centre, {name: grid for name, grid in grids.items() if name not in fixed}, errors
        )
        print(f"{best}: {errors(best)} word errors", flush=True)
        if 0.6 < best.optical_scale / centre.optical_scale < 1.7:
            break
    return best, errors(best)
