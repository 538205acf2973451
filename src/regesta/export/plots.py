"""Plots as PNG files."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from matplotlib.figure import Figure

from regesta.base.files import atomic


def _save(figure: Figure, path: Path) -> None:
    with atomic(path) as scratch:
        figure.savefig(scratch, format="png", dpi=100)


def zipf_plot(path: Path, counts: Counter[str]) -> None:
    figure = Figure((6, 4), layout="tight")
    axes = figure.subplots()
    frequencies = sorted(counts.values(), reverse=True)
    axes.loglog(range(1, len(frequencies) + 1), frequencies, ".", markersize=4)
    axes.set(xlabel="rank of the word", ylabel="occurrences", title="Word frequencies")
    _save(figure, path)


def learning_curve(path: Path, series: Mapping[str, Sequence[float]]) -> None:
    figure = Figure((5 * len(series), 3.5), layout="tight")
    for axes, (name, values) in zip(figure.subplots(1, len(series), squeeze=False)[0], series.items(), strict=True):
        axes.semilogy(range(1, len(values) + 1), [max(value, 1e-3) for value in values], ".-")
        axes.set(xlabel="epoch", ylabel=name)
        axes.grid(which="both", alpha=0.3)
    _save(figure, path)
