"""The fewest keys and clicks that correct and label a page, today and in release 2.

Both people know the truth and every shortcut. A key counts one with whatever is held down, and so
do a click and a turn of the wheel. A drag counts two, since it aims at two places.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from rapidfuzz.distance import Levenshtein, Prefix

from regesta.corpus.model import Line
from regesta.page.transcript import ASIDE, ReadLine, ReadWord, Transcript
from regesta.people.labeller import LABELLER, Labeller
from regesta.people.records import label_records
from regesta.store import edits

_LETTERS_TRIED = 4  # before looking at the offers again

Ask = Callable[..., list[str]]  # the words that a route of the server gives


class Gesture(NamedTuple):
    """`kind` is key, type, offer, click, drag, picture, legend, list, scroll or draw."""

    kind: str
    text: str = ""
    start: int = 0
    end: int = 0
    line: int = 0

    @property
    def keys(self) -> int:
        return len(self.text) if self.kind == "type" else self.kind in ("key", "offer")

    @property
    def clicks(self) -> int:
        return 0 if self.keys else 2 if self.kind in ("drag", "list", "draw") else 1


Way = list[Gesture]


def cost(way: Way) -> int:
    return sum(gesture.keys + gesture.clicks for gesture in way)


def _parts(old: str, new: str) -> list[tuple[str, str]]:
    """The two texts, cut at the blanks that they share."""
    cuts = [
        (block.a + n, block.b + n)
        for block in Levenshtein.opcodes(old, new).as_matching_blocks()
        for n in range(block.size)
        if old[block.a + n] == " "
    ]
    ends = zip([(-1, -1), *cuts], [*cuts, (len(old), len(new))], strict=True)
    return [(old[a + 1 : b], new[c + 1 : d]) for (a, c), (b, d) in ends]


def _changes(old: str, new: str) -> list[tuple[int, int, int, int]]:
    """Where each run of wrong letters begins and ends, in the old text and in the new."""
    runs = groupby(Levenshtein.opcodes(old, new), lambda op: op.tag == "equal")
    wrong = [list(run) for is_equal, run in runs if not is_equal]
    return [(r[0].src_start, r[-1].src_end, r[0].dest_start, r[-1].dest_end) for r in wrong]


class Person:
    """What is the same in both releases: a box with one line's text, and a selection in it."""

    marked_below = 0.0

    def __init__(self, page: Transcript, truth: dict[int, Line], ask: Ask) -> None:
        """`truth` is by the index of the line that was read."""
        self.page, self.truth, self.ask = page, truth, ask
        self.waiting = [n for n, line in enumerate(page.lines) if line.role != ASIDE]
        self.done: dict[str, Way] = {"text": [], "labels": [], "moving": []}
        self.order: Way = []
        self.index, self.text = 0, ""
        self.selection: tuple[int, int, int] | None = None  # line, start and end

    def offers(self, word: ReadWord | None, token: str, cursor: int) -> list[str]:
        raise NotImplementedError

    def work(self, classes: set[str], out: Path) -> None:
        """Go through the page. `out` may hold a labeller."""
        raise NotImplementedError

    def after_offer(self, end: int) -> None:
        self.selection = self.index, end, end

    def do(self, purpose: str, *way: Gesture) -> None:
        self.done[purpose] += way
        self.order += (gesture._replace(line=self.index) for gesture in way)

    def tokens(self, index: int, text: str) -> list[tuple[int, int, ReadWord | None]]:
        """As `tokens` in editor.js, which tells what was read where a word stands now."""
        words, found = self.page.lines[index].words, list(re.finditer(r"\S+", text))
        tokens = []
        for n, match in enumerate(found):
            near = (words[k] for k in (n, n + len(words) - len(found)) if 0 <= k < len(words))
            same = (w for w in near if w.text == match[0] or len(words) == len(found))
            tokens.append((*match.span(), next(same, None)))
        return tokens

    def marked(self, index: int, text: str) -> list[tuple[int, int, ReadWord]]:
        return [
            (start, end, word)
            for start, end, word in self.tokens(index, text)
            if word and word.text == text[start:end] and word.confidence < self.marked_below
        ]

    def select(self, start: int, end: int) -> Way:
        if self.selection == (self.index, start, end):
            return []
        return [Gesture("click" if start == end else "drag", "", start, end)]

    def point_at(self, start: int, end: int) -> Way:
        """Have the cursor or the selection in a word."""
        line, first, last = self.selection or (-1, 0, 0)
        is_there = line == self.index and start <= first <= last <= end
        return [] if is_there else self.select(start + 1, start + 1)

    def _stroke(self, start: int, end: int, typed: str) -> Way:
        ways = [
            self.select(end, end) + [Gesture("key", "Backspace")] * (end - start),
            self.select(start, start) + [Gesture("key", "Delete")] * (end - start),
            self.select(start, end) + ([] if typed else [Gesture("key", "Backspace")]),
        ]
        return min(ways, key=cost) + ([Gesture("type", typed)] if typed else [])

    def _by_letters(self, at: int, new: str, changes: Sequence[tuple[int, int, int, int]]) -> Way:
        """From the back. Neighbouring changes may be typed as one."""
        ways, before = [], self.selection
        for first, (start, _, new_start, _) in enumerate(changes):
            _, end, _, new_end = changes[-1]
            stroke = self._stroke(at + start, at + end, new[new_start:new_end])
            self.selection = None
            ways.append(stroke + self._by_letters(at, new, changes[:first]))
            self.selection = before
        return min(ways, key=cost, default=[])

    def _by_offers(self, at: int, old: str, new: str) -> Iterator[tuple[Way, str, int]]:
        """Ways to have offers shown, each with the word and the cursor's place that it leaves."""
        yield self.point_at(at, at + len(old)), old, len(old)
        same = Prefix.similarity(old, new)
        for n in range(1, _LETTERS_TRIED + 1):
            yield self._stroke(at, at + len(old), new[:n]), new[:n], n
            typed = new[: same + n]
            yield self._stroke(at + same, at + same, typed[same:]), typed + old[same:], len(typed)

    def _mend(self, at: int, old: str, new: str) -> None:
        whole = self._stroke(at, at + len(old), new)
        best = min(whole, self._by_letters(at, new, _changes(old, new)), key=cost)
        is_word = old and new and " " not in old + new
        for way, token, cursor in self._by_offers(at, old, new) if is_word else ():
            if cost(way) < cost(best) and token != new:
                text = self.text[:at] + token + self.text[at + len(old) :]
                word = next(w for start, _, w in self.tokens(self.index, text) if start == at)
                if new in self.offers(word, token, cursor):
                    best = min([*way, Gesture("offer", new)], best, key=cost)
        self.do("text", *best)
        self.text = self.text[:at] + new + self.text[at + len(old) :]
        self.selection = None
        if best[-1].kind == "offer":
            self.after_offer(at + len(new))

    def correct_line(self, index: int) -> bool:
        """The word with the cursor first, and then from the left. Returns whether it was wrong."""
        line = self.page.lines[index]
        self.index, self.text = index, line.text
        parts = _parts(line.text, " ".join(self.truth[index].words))
        while wrong := [n for n, (old, new) in enumerate(parts) if old != new]:
            starts = {n: sum(len(old) + 1 for old, _ in parts[:n]) for n in wrong}
            n = min(
                wrong, key=lambda n: cost(self.point_at(starts[n], starts[n] + len(parts[n][0])))
            )
            self._mend(starts[n], *parts[n])
            parts[n] = parts[n][1], parts[n][1]
        if changed := self.text != line.text:
            edits.retype(line, self.text)
        return changed

    def label_line(self, index: int, classes: set[str], kind: str) -> Iterator[None]:
        """Mends a run of wrong labels at each step. A class that the truth lacks is not wrong."""
        line, true = self.page.lines[index], self.truth[index]
        labels, self.index = true.labels or ["-"] * len(true.words), index
        self.text = line.text
        while wrong := [
            n
            for n, (word, label) in enumerate(zip(line.words, labels, strict=True))
            if label != (word.label if word.label in classes else "-")
        ]:
            run = next(groupby(range(wrong[0], len(labels)), labels.__getitem__))[1]
            first, last = wrong[0], max(set(run) & set(wrong))
            tokens = self.tokens(index, line.text)
            choose = self.point_at if first == last else self.select
            way = choose(tokens[first][0], tokens[last][1])
            self.do("labels", *way, Gesture(kind, labels[first].replace("-", "none")))
            edits.relabel(line, slice(first, last + 1), labels[first])
            self.selection = None
            yield


class InRelease2(Person):
    """One line is shown at a time. A class takes a click on its box, and one in the box's list."""

    marked_below = 0.8

    def offers(self, word: ReadWord | None, token: str, cursor: int) -> list[str]:
        read = [word.text, *(text for text, _, _ in word.alternatives)] if word else []
        listed = dict.fromkeys([*read[:6], *self.ask("words", like=token), *read[6:]])
        return [text for text in listed if text != token][:9]

    def work(self, classes: set[str], out: Path) -> None:
        for index in self.waiting:
            text = self.page.lines[index].text
            worst = min(self.marked(index, text), key=lambda t: t[2].confidence, default=None)
            self.selection = index, *[worst[1] if worst else len(text)] * 2  # type: ignore[assignment]
            if index in self.truth:
                self.correct_line(index)
                list(self.label_line(index, classes, "list"))
            self.do("moving", Gesture("key", "Enter"))  # or Alt+X, for a line that is none
        self.do("moving", Gesture("key", "Control+Shift+Enter"))


class Today(Person):
    """The whole text is in sight, a record a screen. It is gone through again for the labels,
    since the labeller looks anew at a record whenever it is saved."""

    marked_below = 0.5

    def offers(self, word: ReadWord | None, token: str, cursor: int) -> list[str]:
        others = word.alternatives[:20] if word else []
        about: dict[str, Any] = {"like": word.text if word else token}
        about |= {"read": [o[0] for o in others], "share": [f"{o[2]:.4f}" for o in others]}
        if word and word.text == token:
            return self.ask("offers", **about)
        return self.ask("completions", **about, start=token[:cursor])

    def select(self, start: int, end: int) -> Way:
        way, tokens = super().select(start, end), self.tokens(self.index, self.text)
        for first, last, word in tokens if way else ():
            if word and (first, last) == (start, end):
                return [Gesture("picture", "", word.box[0] + word.box[2] // 2)]
        return way

    def _next_marked(self, lines: Sequence[int]) -> tuple[int, int, int] | None:
        found = ((n, *t[:2]) for n in lines for t in self.marked(n, self.page.lines[n].text))
        return next(found, None)

    def after_offer(self, end: int) -> None:
        here = [(self.index, *t[:2]) for t in self.marked(self.index, self.text) if t[0] >= end]
        later = [n for n in self.waiting if n > self.index]
        self.selection = here[0] if here else self._next_marked(later)

    def work(self, classes: set[str], out: Path) -> None:
        labeller = Labeller.load(out / LABELLER) if (out / LABELLER).is_file() else None

        def saved(line: ReadLine) -> None:
            if labeller and not line.role:
                label_records(labeller, [edits.record_of(self.page, line.record)])

        scrolls = [Gesture("scroll")] * len({self.page.lines[n].record for n in self.waiting} - {0})
        self.selection = self._next_marked(self.waiting[:1])
        for index in sorted(self.truth):
            if self.correct_line(index):
                saved(self.page.lines[index])
        self.do("moving", *scrolls, Gesture("key", "Enter"), *scrolls)
        self.selection = None
        for index in sorted(self.truth):
            for _ in self.label_line(index, classes, "legend"):
                saved(self.page.lines[index])
        self.do("moving", *[Gesture("key", "Control+Shift+Enter")] * 2)  # it warns the first time
