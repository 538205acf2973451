"""Lang directories: symbol tables, the lexicon and the language model as transducers.

The model is kept as a top level and the parts that its classes call, so that each part is
composed once however many states call it. `G.fst` is the same model in one piece.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from regesta.base.arrays import Array
from regesta.base.errors import RegestaError
from regesta.base.files import write_lines
from regesta.base.formats import read_versioned, write_versioned
from regesta.base.text import read_text, split_words
from regesta.config.language import LanguageConfig
from regesta.corpus.marks import split_graphemes
from regesta.graph.fst import Fst, PackedFst, splice
from regesta.lm.classes import SPELLED, build_classes
from regesta.lm.ngram import Automaton
from regesta.lm.text import TokenModel
from regesta.lm.tokens import BACKOFF, class_token, is_class, token_label, token_word

EPSILON, WORD_BEGIN, WORD_END, SPELLED_END = "<eps>", "<w>", "</w>", "</spelled>"
BEGIN_LABEL, END_LABEL = 1, 2
GAP, GAP_LABEL = "<gap>", 1  # the phone that ends a word: blank paper and fillers, or nothing

Entry = tuple[str, ...]


def is_letter(symbol: str) -> bool:
    return symbol.startswith("<+")


def _phone(grapheme: str) -> str:
    return "\\" + grapheme if grapheme[0] in "#\\" else grapheme


@dataclass
class Lang:
    words: list[str]  # words, letters, class tags, and the `#` symbols that steer the graph
    lexicon: list[tuple[str, Entry]]
    top: Fst
    parts: list[Fst]
    calls: dict[str, int]  # an input symbol of `top`, and the part that it calls
    marks: str

    @property
    def phones(self) -> list[str]:
        used = {phone for _, entry in self.lexicon for phone in entry} - {GAP}
        return [EPSILON, GAP, *sorted(used, key=lambda phone: (phone[0] == "#", phone))]

    def lexicon_fst(self, labels: Iterable[int], disambiguate: bool = True) -> Fst:
        """L for the given word labels."""
        wanted = {self.words[label]: label for label in labels}
        phones = {p: i * (disambiguate or p[0] != "#") for i, p in enumerate(self.phones)}
        rows, states = [], 1
        for word, entry in self.lexicon:
            if word in wanted:
                source, output = 0, wanted[word]
                for phone in entry[:-1]:
                    rows.append((source, states, phones[phone], output, 0.0))
                    source, output, states = states, 0, states + 1
                rows.append((source, 0, phones[entry[-1]], output, 0.0))
        return Fst.build(rows, {0: 0.0})

    def called_parts(self, symbols: list[str], labels: Array) -> Array:
        """For each input label, the part that it calls, or -1."""
        return np.asarray(np.array([self.calls.get(symbol, -1) for symbol in symbols])[labels])

    def write(self, folder: Path, for_kaldi: bool = True) -> None:
        self.top.packed().write(folder / "parts" / "top.fst")
        for index, part in enumerate(self.parts):
            part.packed().write(folder / "parts" / f"{index}.fst")
        write_lines(folder / "words.txt", (f"{word} {i}" for i, word in enumerate(self.words)))
        write_lines(folder / "lexicon.txt", (f"{w} {' '.join(e)}" for w, e in self.lexicon))
        content = {"calls": self.calls, "parts": len(self.parts), "marks": self.marks}
        write_versioned(folder / "lang.json", "lang", content)
        if not for_kaldi:
            return
        write_lines(folder / "phones.txt", (f"{p} {i}" for i, p in enumerate(self.phones)))
        # In G.fst a call comes before its part, so the gap belongs to the part's word alone.
        whole = [(w, e[:1] if w in self.calls else e) for w, e in self.lexicon]
        flat = Lang(self.words, whole, self.top, self.parts, self.calls, self.marks)
        flat.lexicon_fst(range(len(self.words)), False).write_vector(folder / "L.fst")
        flat.lexicon_fst(range(len(self.words))).write_vector(folder / "L_disambig.fst")
        self.whole().write_vector(folder / "G.fst")

    def whole(self) -> Fst:
        calls = self.called_parts(self.words, self.top.arcs["input"])
        return splice(self.top, calls, dict(enumerate(self.parts)), keep_input=True)

    @classmethod
    def read(cls, folder: Path) -> "Lang":
        content = read_versioned(folder / "lang.json", "lang")
        rows = [line.split(" ") for line in read_text(folder / "lexicon.txt").split("\n") if line]
        names = ["top", *range(content["parts"])]
        top, *parts = (PackedFst.read(folder / "parts" / f"{n}.fst").unpacked() for n in names)
        lexicon = [(row[0], tuple(row[1:])) for row in rows]
        return cls(
            read_symbols(folder / "words.txt"),
            lexicon,
            top,
            parts,
            content["calls"],
            content["marks"],
        )


def read_symbols(path: Path) -> list[str]:
    return [line.rpartition(" ")[0] for line in read_text(path).split("\n") if line]


def read_spellings(settings: LanguageConfig) -> dict[str, list[str]]:
    """The user's further spellings: a word, then the ways in which it is written."""
    path = settings.spellings
    spellings: dict[str, list[str]] = defaultdict(list)
    for number, line in enumerate(read_text(path).split("\n") if path else (), 1):
        if words := split_words(line):
            if not words[1:]:
                raise RegestaError(f"{path}:{number}: expected a word and its other spellings")
            spellings[words[0]] += words[1:]
    return spellings


def _lexicon(
    words: list[str], calls: dict[str, int], settings: LanguageConfig
) -> list[tuple[str, Entry]]:
    variants, marks = read_spellings(settings), settings.marks
    lexicon: list[tuple[str, Entry]] = []
    seen: Counter[Entry] = Counter()
    for symbol in words[END_LABEL + 1 :]:
        if symbol == SPELLED_END:
            lexicon.append((symbol, (GAP,)))
        elif is_letter(symbol):
            lexicon.append((symbol, (_phone(symbol[2:-1]),)))
        elif symbol[0] == "#":
            lexicon.append((symbol, (symbol, GAP) if symbol in calls else (symbol,)))
        elif not is_class(symbol):
            word = token_word(symbol)
            for form in dict.fromkeys(
                split_graphemes(w, marks) for w in (word, *variants.get(word, ()))
            ):
                entry = tuple(map(_phone, form))
                homograph = (f"#{seen[entry]}",) if seen[entry] else ()
                seen[entry] += 1
                lexicon.append((symbol, (*entry, *homograph, GAP)))
    return lexicon


def make_lang(model: TokenModel) -> Lang:
    settings = model.text.settings
    marks = settings.marks
    classes = build_classes(model.text, partial(split_graphemes, marks=marks))
    labels = {symbol: i for i, symbol in enumerate((EPSILON, WORD_BEGIN, WORD_END, BACKOFF))}

    def label(symbol: str) -> int:
        return labels.setdefault(symbol, len(labels))

    def row(source: int, target: int, token: str, cost: float) -> tuple[int, int, int, int, float]:
        return source, target, label(token), 0 if token == BACKOFF else label(token), cost

    rows: list[tuple[int, int, int, int, float]] = []
    used: dict[str, int] = {}
    calls: dict[str, int] = {}
    repeats: Counter[tuple[int, str]] = Counter()
    spare = 1 + max(max(arc[:2]) for arc in model.automaton.arcs)
    for source, target, token, cost in model.automaton.arcs:
        # MGGI leaves a token on several arcs of one state; a symbol in front tells them apart.
        if repeat := repeats[source, token]:
            repeats[source, token] += 1
            rows.append((source, spare, label(f"#again{repeat}"), 0, cost))
            source, cost, spare = spare, 0.0, spare + 1
        repeats[source, token] = repeats[source, token] or 1
        if not is_class(token):
            rows.append(row(source, target, token, cost))
            continue
        for part, probability in classes.calls.get(token, {}).items():
            tag = class_token(token_label(token))
            call = f"#{tag}{part}"
            calls[call] = used.setdefault(part, len(used))
            rows.append((source, target, label(call), label(tag), cost - math.log(probability)))

    def part_fst(name: str, part: Automaton) -> Fst:
        arcs, finals = part.arcs, part.finals
        if name.startswith(SPELLED):
            end = 1 + max(max(arc[:2]) for arc in arcs)
            arcs = arcs + [(state, end, SPELLED_END, cost) for state, cost in finals.items()]
            finals = {end: 0.0}
        return Fst.build((row(*arc) for arc in arcs), finals)

    top = Fst.build(rows, model.automaton.finals)
    parts = [part_fst(name, classes.parts[name]) for name in used]
    words = list(labels)
    return Lang(words, _lexicon(words, calls, settings), top, parts, calls, marks)
