"""Reading a column that counts upwards: each number speaks for the next."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

_NUMBER = re.compile(r"\d{1,6}")
_GAP_COST, _JUMP_COST = 5.0, 8.0  # in nats: a few entries were missed; anything else
_REACH = 4


def follows(before: int, number: int) -> bool:
    """A long number may have one misread digit, but not its last: that one shows the count."""
    due, read = str(before + 1), str(number)
    if len(due) != len(read) or due[-1] != read[-1]:
        return False
    return sum(map(str.__ne__, due, read)) <= (1 if len(due) > 2 else 0)


def number_of(text: str) -> int | None:
    """None unless `text` is little more than a number, such as `N° 12`, `B. 7` or `511 bis`."""
    found = re.fullmatch(r"\D{0,4}(\d{1,6})\D{0,5}", text)
    return int(found[1]) if found else None


def counts_up(columns: Sequence[Sequence[str]]) -> bool:
    """`columns` are the texts of one column on each page, from the top."""
    numbers = [[n for n in map(number_of, texts) if n is not None] for texts in columns]
    steps = [follows(*pair) for own in numbers for pair in pairwise(own)]
    # Days count up too, but most entries repeat theirs with a word or a sign.
    numbered = len(steps) > sum(len(texts[1:]) for texts in columns) / 2
    return numbered and len(steps) > 2 and sum(steps) > len(steps) / 2


def _with_number(text: str, number: int) -> str:
    """Digits and whatever was misread among them give way to `number`."""
    found = re.fullmatch(r"((?:[Nn][°ºo.]+ ?)?)(.*?)( ?bis\.?|[.)=\-]*)", text)
    assert found
    return f"{found[1]}{number}{found[3]}"


def count_up(texts: Sequence[str], log_chance: Callable[[int, str], float]) -> list[str]:
    """The likeliest texts of consecutive records' numbers, by Viterbi search.

    `log_chance(index, text)` is how well a text fits that record's image. A number that is clearly
    written stays, so that a gap still shows a missed entry.
    """
    read = [int(m[0]) if (m := _NUMBER.search(text)) else None for text in texts]
    paths: list[tuple[float, int | None, list[str]]] = [(0.0, None, [])]
    for index, text in enumerate(texts):
        near = range(max(0, index - _REACH), min(len(texts), index + _REACH + 1))
        expected = {number + index - i for i in near if (number := read[i]) is not None}
        options = {_with_number(text, n): n for n in sorted(expected) if n > 0} if text else {}
        extended: list[tuple[float, int | None, list[str]]] = []
        for option, number in {**options, text: read[index]}.items():

            def cost(
                path: tuple[float, int | None, list[str]], number: int | None = number
            ) -> float:
                step = number - path[1] if number is not None and path[1] is not None else -1
                if step == 1 or not path[2] or (step == 0 and "bis" in texts[len(path[2])]):
                    return path[0]
                return path[0] + (_GAP_COST if 1 < step <= _REACH else _JUMP_COST)

            best = min(paths, key=cost)
            fit = log_chance(index, option) if text else 0.0
            if not text and best[1] is not None:  # a record without a number may have lost it
                extended += [(best[0] + 1, best[1] + 1, [*best[2], ""])]
                extended += [(path[0] + 1, path[1], [*path[2], ""]) for path in paths]
            else:
                extended.append((cost(best) - fit, number, [*best[2], option]))
        paths = extended
    return paths[int(np.argmin([path[0] for path in paths]))][2]
