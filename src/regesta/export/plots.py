"""Plots as PNG files."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter, NullLocator

from regesta.base.files import atomic

_HISTOGRAM_BARS = 20
_MARGINS = (0.12, 0.13, 0.84, 0.78)


def _save(figure: Figure, path: Path) -> None:
    with atomic(path) as scratch:
        figure.savefig(scratch, format="png", dpi=100)


def zipf_plot(path: Path, counts: Counter[str]) -> None:
    figure = Figure((6, 4))
    axes = figure.add_axes(_MARGINS)
    frequencies = sorted(counts.values(), reverse=True)
    axes.loglog(range(1, len(frequencies) + 1), frequencies, ".", markersize=4)
    for axis in (axes.xaxis, axes.yaxis):  # plain numbers spare the start of the formula parser
        axis.set_major_formatter("{x:g}")
        axis.set_minor_locator(NullLocator())
    axes.set(xlabel="rank of the word", ylabel="occurrences", title="Word frequencies")
    _save(figure, path)


def frequency_histogram(path: Path, words_by_frequency: Mapping[int, int]) -> None:
    figure = Figure((6, 4))
    axes = figure.add_axes(_MARGINS)
    rare = range(1, _HISTOGRAM_BARS + 1)
    axes.bar(rare, [words_by_frequency.get(frequency, 0) for frequency in rare])
    axes.set(xlabel="occurrences", ylabel="different words", title="Rare words", xticks=rare)
    _save(figure, path)


def learning_curve(
    path: Path, unit: str, times: Sequence[int], series: Mapping[str, Sequence[float]]
) -> None:
    """`unit` is what `times` count: epochs or steps."""
    figure = Figure((5 * len(series), 3.5))
    figure.subplots_adjust(0.08, 0.15, 0.98, 0.95, wspace=0.25)
    for axes, (name, values) in zip(
        figure.subplots(1, len(series), squeeze=False)[0], series.items(), strict=True
    ):
        axes.semilogy(times, [max(value, 1e-3) for value in values], ".-")
        axes.yaxis.set_major_formatter(LogFormatter())
        axes.yaxis.set_minor_formatter(LogFormatter())
        axes.set(xlabel=unit, ylabel=name)
        axes.grid(which="both", alpha=0.3)
    _save(figure, path)


def bar_plot(path: Path, names: Sequence[str], series: Mapping[str, Sequence[float]]) -> None:
    figure = Figure((max(3.5, 1.5 + 0.28 * len(names)), 3.6))
    axes = figure.add_axes((0.14 if len(names) < 12 else 0.07, 0.42, 0.84, 0.48))
    width = 0.8 / len(series)
    for index, (label, values) in enumerate(series.items()):
        axes.bar(
            [n + (index + 0.5) * width - 0.4 for n in range(len(names))], values, width, label=label
        )
    axes.set_xticks(range(len(names)), names, rotation=55, ha="right", fontsize=7, parse_math=False)
    axes.set(ylabel="%")
    figure.legend(loc="upper center", ncols=len(series), frameon=False)
    _save(figure, path)
