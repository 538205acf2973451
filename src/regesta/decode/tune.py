"""Choosing the optical scale and the penalties on validation utterances."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

from kaldialign import edit_distance
from rapidfuzz.distance import Levenshtein

from regesta.base.arrays import Array
from regesta.base.parallel import ordered_map
from regesta.config.search import TuningConfig
from regesta.corpus.datadir import NO_LABEL, Sentence
from regesta.decode.decoder import Decoder, Weights, Word
from regesta.decode.lattice import Lattice
from regesta.decode.written import as_written

_FACTORS = (0.5, 0.63, 0.8, 1.0, 1.25, 1.6, 2.0)
_PENALTIES = (-1.5, 0.0, 1.5, 3.0, 4.5)
_LETTER_PENALTIES = (-0.9, -0.6, -0.3, 0.0, 0.3, 0.6)
_LABEL_PENALTIES = (-2.0, -1.5, -1.0, -0.5, 0.0, 0.5, 1.0)
_BY_LETTER = Weights(2.0, -1.5, 0.0)
_SPREADS = (0.3, 2.0, 0.6)  # of a network's best weights around those: log scale, word, letter
_ERRORS_A_SPREAD = 3.0
_BONUSES = (-4.5, -3.0, -1.5, 0.0, 1.5, 3.0)
_LETTER_BONUSES = (-2.4, -2.0, -1.6, -1.2, -0.8, -0.4, 0.0, 0.4, 0.8, 1.2)
_LATTICE_WIDTH = 7.0
_RECENTRINGS = 3

Count = Callable[[Sentence, Sequence[Word]], int]


def _word_errors(truth: Sentence, found: Sequence[Word]) -> int:
    return int(edit_distance(list(truth.words), [word.text for word in found])["total"])


def _character_errors(truth: Sentence, found: Sequence[Word]) -> int:
    written = as_written(found) if truth.untokenised else found
    wanted = " ".join(truth.untokenised or truth.words)
    return Levenshtein.distance(wanted, " ".join(word.text for word in written))


def _field_errors(truth: Sentence, found: Sequence[Word]) -> int:
    """A wrong labelled word costs precision and recall, so it counts in both."""
    wanted = Counter(w for w in zip(truth.words, truth.labels, strict=True) if w[1] != NO_LABEL)
    given = Counter((word.text, word.label) for word in found if word.label != NO_LABEL)
    return (
        _character_errors(truth, found)
        + 3 * (wanted - given).total()
        + 2 * (given - wanted).total()
    )


_ERRORS = {"words": _word_errors, "characters": _character_errors, "fields": _field_errors}


def _unusual(weights: Weights) -> float:
    """In errors. One validation page would else choose weights that suit it alone."""
    steps = (
        math.log(weights.optical_scale / _BY_LETTER.optical_scale),
        weights.insertion_penalty - _BY_LETTER.insertion_penalty,
        weights.letter_penalty - _BY_LETTER.letter_penalty,
    )
    return _ERRORS_A_SPREAD * sum((a / b) ** 2 for a, b in zip(steps, _SPREADS, strict=True))


def _smoothed_best(values: Sequence[float], errors: Callable[[float], float]) -> float:
    """Neighbours share in each value's score, since a few pages give a ragged curve."""

    def score(index: int) -> tuple[float, float]:
        near = (values[max(index - 1, 0)], values[min(index + 1, len(values) - 1)])
        return 2 * errors(values[index]) + sum(map(errors, near)), abs(index - len(values) / 2)

    return values[min(range(len(values)), key=score)]


def _descend(
    start: Weights, grids: dict[str, Sequence[float]], errors: Callable[[Weights], float]
) -> Weights:
    best = start
    for name in itertools.islice(itertools.cycle(grids), 2 * len(grids)):

        def along(value: float, name: str = name, best: Weights = best) -> float:
            return errors(replace(best, **{name: value}))

        best = replace(best, **{name: _smoothed_best(grids[name], along)})
    return best


def tune(
    decoders: Callable[[Sentence], Decoder],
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
    # A network has learned much of the language itself. Where single letters count, it needs more
    # weight, and often a bonus for each letter against what the language model charges again.
    by_letter = config.tune_for != "words" and usual_scale > 1
    first = _BY_LETTER if by_letter else Weights(usual_scale)
    best = replace(first, label_penalty=config.label_penalty, **fixed)
    count, used = _ERRORS[config.tune_for], set(map(decoders, utterances))
    spells = any(decoder.letters.any() for decoder in used)

    def search(centre: Weights) -> Callable[..., int]:
        """Counts the errors of any weights in the lattices that these make."""

        def lattice(utterance: Sentence) -> Lattice | None:
            width = _LATTICE_WIDTH * centre.reach
            return decoders(utterance).decode_with_lattice(scores(utterance), centre, width)[1]

        lattices = list(ordered_map(lattice, utterances, threads))

        @cache
        def errors(weights: Weights, count: Count = count) -> int:
            penalties, total = {decoder: decoder.penalties(weights) for decoder in used}, 0
            for utterance, paths in zip(utterances, lattices, strict=True):
                decoder, scale = decoders(utterance), weights.optical_scale
                path = paths.best(scale, penalties[decoder]).tolist() if paths else []
                total += count(utterance, decoder.words(path))
            return total

        return errors

    for _ in range(_RECENTRINGS):
        centre, errors = best, search(best)
        grids: dict[str, Sequence[float]] = {
            "optical_scale": [round(centre.optical_scale * factor, 4) for factor in _FACTORS],
            "insertion_penalty": _PENALTIES,
            "letter_penalty": _LETTER_PENALTIES if spells else (0.0,),
        }
        if by_letter:
            grids["insertion_penalty"], grids["letter_penalty"] = _BONUSES, _LETTER_BONUSES
        if config.tune_for == "fields" and not config.label_penalty:
            grids["label_penalty"] = _LABEL_PENALTIES

        def cost(weights: Weights, errors: Callable[[Weights], int] = errors) -> float:
            return errors(weights) + (_unusual(weights) if by_letter else 0)

        best = _descend(centre, {name: grids[name] for name in grids if name not in fixed}, cost)
        print(f"{best}: {errors(best)} errors in {config.tune_for}", flush=True)
        if 0.6 < best.optical_scale / centre.optical_scale < 1.7:
            break
    # Systems are compared by this count, and a search at another scale pruned paths that now win.
    if not 0.75 < best.optical_scale / centre.optical_scale < 1.3:
        errors = search(best)
    return best, errors(best, _word_errors)
