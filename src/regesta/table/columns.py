"""A table's columns as a template, and fitting it to a page whose scan has shifted."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from regesta.base.arrays import Array
from regesta.table.placed import KINDS, PIXELS, WORD, Placed, kind_of

STEP = 0.2  # between the places that an edge can have
_OVERHANG = 0.15  # the share of a scan's width by which a table may stand out of it
_RULE_REWARD, _CROSSING_COST, _TABLE_COST = 5.0, 0.7, 4.0
_MOST_TABLES = 4
_NARROWEST = 0.55  # of a column's usual width; else one rule could count as both its edges


AnyPlaced = TypeVar("AnyPlaced", bound=Placed)


class Upright(Protocol):
    """A page set upright. `upright` is each place's chance of a column's edge, at PIXELS a unit."""

    width: float
    height: float
    upright: Array

    @property
    def lines(self) -> Sequence[Placed]: ...


@dataclass(frozen=True)
class Column:
    """`width` is a share of the scan's height, and `spread` the usual change in it, as a share."""

    name: str
    width: float
    spread: float = 0.1
    kinds: tuple[float, ...] = (0.0,) * len(KINDS)  # the log odds that each speaks for this column
    ruled: float = 1.0  # how far a rule marks its left edge
    crossed: float = 0.0  # the share of rows whose line runs over that edge

    def suits(self, text: str) -> bool:
        """Words do not suit a column that figures speak for more."""
        kind = kind_of(text)
        return self.kinds[kind] >= (max(self.kinds[:WORD]) if kind >= WORD else 0)


def places(page: Upright) -> Array:
    return np.arange(-_OVERHANG * page.width, (1 + _OVERHANG) * page.width, STEP)


def rules_at(page: Upright, xs: Array) -> Array:
    reach = round(STEP * PIXELS / 2)
    strongest = sliding_window_view(np.pad(page.upright, reach), 2 * reach + 1).max(axis=1)
    return np.asarray(np.interp(xs * PIXELS, np.arange(len(strongest)), strongest, 0, 0))


def crossings_at(lines: Sequence[Placed], xs: Array) -> Array:
    cores = np.array([line.core for line in lines]).reshape(-1, 2)
    return np.asarray(((cores[:, :1] < xs) & (xs < cores[:, 1:])).sum(axis=0))


def affinities(lines: Sequence[Placed], columns: Sequence[Column]) -> Array:
    """Lines x columns: what the template gains by having each line in each column."""
    odds = np.array([column.kinds for column in columns]).T
    return np.asarray(1.2 + odds[np.array([kind_of(line.text) for line in lines], int)])


def _fit_at_scale(
    widths: Array, spreads: Array, edge_scores: Array, gains: Array
) -> tuple[float, list[list[int]]]:
    """The best edges of one or more tables side by side, by dynamic programming.

    best[k, x], the score with edge k at x, is edge_scores[k, x] + max over the width w of
    best[k-1, x-w] + gains[k-1, x] - gains[k-1, x-w] - ((w - widths[k-1]) / spreads[k-1])^2 / 2,
    where `gains` are each column's affinities, summed from the left.
    """
    count = edge_scores.shape[1]
    xs, before = np.arange(count), np.zeros(count)
    steps: list[Array] = []
    best_score, best_end = -np.inf, (0, 0)
    for _ in range(int(np.clip(count // widths.sum(), 1, _MOST_TABLES))):
        ahead = np.maximum.accumulate(before)
        steps.append(np.maximum.accumulate(np.where(before == ahead, xs, 0)))
        best = ahead + edge_scores[0] - _TABLE_COST
        for k, (width, spread) in enumerate(zip(widths, spreads, strict=True)):
            tried = np.arange(
                max(1, int(width - 4 * spread), round(_NARROWEST * width)),
                int(width + 4 * spread) + 2,
            )
            origins = xs - tried[:, None]
            scores = np.where(origins >= 0, (best - gains[k])[origins.clip(0)], -np.inf)
            scores -= 0.5 * ((tried[:, None] - width) / spread) ** 2
            steps.append(origins[scores.argmax(axis=0), xs].clip(0))
            best = scores.max(axis=0) + gains[k] + edge_scores[k + 1]
        before = best
        if best.max() > best_score:
            best_score, best_end = best.max(), (len(steps), int(best.argmax()))
    edges = [best_end[1]]
    for step in steps[1 : best_end[0]][::-1]:
        edges.insert(0, int(step[edges[0]]))
    size = len(widths) + 1
    return best_score, [edges[start : start + size] for start in range(0, len(edges), size)]


def fit_tables(page: Upright, columns: Sequence[Column], gains: Array | None = None) -> list[Array]:
    """The edges of each table on the page, from the left. `gains` replace the affinities."""
    xs, lines = places(page), page.lines
    gains = affinities(lines, columns) if gains is None else gains
    summed = gains.T @ (np.array([line.middle for line in lines])[:, None] < xs)
    ruled = np.array([*(column.ruled for column in columns), columns[0].ruled])
    crossed = np.array([*(column.crossed for column in columns), 0])
    edge_scores = _RULE_REWARD * np.outer(ruled, rules_at(page, xs))
    edge_scores -= _CROSSING_COST * np.outer(
        np.maximum(1 - 2 * crossed, 0), crossings_at(lines, xs)
    )
    usual = np.array([column.width for column in columns]) * page.height / STEP
    spreads = np.array([column.spread for column in columns])

    def fit(change: float) -> tuple[float, list[list[int]]]:
        widths = usual * min(np.exp(change), 0.95 * len(xs) / usual.sum())
        score, tables = _fit_at_scale(widths, spreads * widths + 0.7, edge_scores, summed)
        return score - min(0.5 * (change / 0.12) ** 2, 6), tables

    return [xs[edges] for edges in max(map(fit, np.arange(-0.8, 0.81, 0.05)))[1]]


def assign(
    lines: Sequence[AnyPlaced], tables: Sequence[Array], columns: Sequence[Column]
) -> list[list[AnyPlaced]]:
    """Each table's lines, with their column set. A line outside them all goes to the nearest."""
    members: list[list[AnyPlaced]] = [[] for _ in tables]
    for line, gains in zip(lines, affinities(lines, columns), strict=True):
        spans = np.array([np.diff(np.clip(edges, line.left, line.right)) for edges in tables])
        shares = spans / (line.right - line.left)
        table = int(np.argmin([max(e[0] - line.middle, line.middle - e[-1]) for e in tables]))
        best = int(np.argmax(3 * np.log(shares[table] + 1e-3) + gains))
        line.column = best if shares[table].sum() > 0.4 else -1
        members[table].append(line)
    return members
