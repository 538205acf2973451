"""An endless mixture of generated and real records, misread, as examples for the network."""

import importlib
import random
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice

import numpy as np

from local.generators.entries import KINDS, LANGUAGES, TABLES, Book, Piece
from local.generators.entries.book import PROSE
from local.generators.entries.grammar import grammar
from local.generators.entries.names import Names, open_list
from local.labeller.corpora import Lists
from regesta.nnet.fit_labeller import Example
from regesta.people.lexicon import Counts, count_words
from regesta.people.misreading import misread
from regesta.people.network import CATEGORIES, ROLES, TAGS
from regesta.people.text import CELL_BREAK, Mention, Passage, owners, tokenise

_ERROR_RATES = (0, 0, 0.02, 0.05, 0.09, 0.14, 0.22)
_KINDS = (*PROSE, *PROSE, "marriage", *TABLES)
_MOST_TOKENS = 150
# What each of Poilus' classes may be in ours. It tags no trades, and its persons include titles.
_COARSE = {
    "person": ("surname", "given", "occupation", ""),
    "place": ("place", "address", ""),
    "date": ("date",),
    "": ("", "occupation", "state", "age"),
}


@dataclass(frozen=True)
class Sources:
    lists: Lists
    wills: Sequence[Passage]
    entries: Sequence[Passage]
    phrases: Sequence[str]


@cache
def common_words(language: str) -> list[str]:
    """Words of the language that are no names: those of its formulas, and Faker's."""
    rules = grammar(language)
    formulas = " ".join(line for lines in rules.lines.values() for line in lines if "<" in line)
    words = set(re.findall(r"\b[^\W\dA-Z_]{2,}", re.sub(r"<[^>]*>", " ", formulas)))
    for locale in ("la",) if language == "la" else rules.words("locales")[:1]:
        try:
            words.update(
                importlib.import_module(f"faker.providers.lorem.{locale}").Provider.word_list
            )
        except ModuleNotFoundError:
            continue
    return sorted(words)


def _passage(pieces: Sequence[Piece], with_roles: bool) -> Passage:
    text, mentions = "", []
    for piece in pieces:
        if piece.category:
            role = piece.role if with_roles and piece.role in ROLES else ""
            end = len(text) + len(piece.text)
            mentions.append(Mention(len(text), end, piece.category, piece.person, role))
        text += piece.text
    return Passage(text, tuple(mentions))


def _reworded(pieces: Sequence[Piece], words: Sequence[str], rng: random.Random) -> list[Piece]:
    """Real books have formulas that the grammar lacks, so words are swapped, added and dropped."""
    share = rng.choice((0, 0.04, 0.12, 0.25))

    def other(match: re.Match[str]) -> str:
        if rng.random() >= share:
            return match[0]
        new = " ".join(rng.choice(words) for _ in range(rng.choice((1, 1, 1, 2, 4))))
        new = new.capitalize() if rng.random() < 0.15 else new
        return rng.choice((new, new, f"{match[0]} {new}", f"{new} {match[0]}", ""))

    return [p if p.category else Piece(re.sub(r"[^\W\d_]{2,}", other, p.text)) for p in pieces]


def _surname_in_capitals(piece: Piece) -> Piece:
    return replace(piece, text=piece.text.upper()) if piece.category == "surname" else piece


def generated(book: Book, rng: random.Random, phrases: Sequence[str] = ()) -> Iterator[Passage]:
    words = [*common_words(book.language), *rng.sample(phrases, min(len(phrases), 500))]
    for entry in book.entries():
        cells = [cell.pieces for cell in entry.cells] or [entry.body.pieces]
        if not entry.cells and rng.random() < 0.3:
            cells[0] += (Piece(" "),) + tuple(
                Piece(f"{name} ", "signature") for name in entry.signatures
            )
        if not entry.cells and rng.random() < 0.4:
            cells.insert(rng.randrange(2), entry.margin.pieces)
        if entry.cells and rng.random() < 0.3:  # a table whose columns were not all found
            cells = [cell for cell in cells if rng.random() < 0.5 or cell is max(cells, key=len)]
        if rng.random() < 0.05:
            cells = [tuple(map(_surname_in_capitals, cell)) for cell in cells]
        if rng.random() < 0.02:  # a note, or a page that is no register
            cells = [(Piece(" ".join(rng.choices(words, k=rng.randint(1, 25))).capitalize()),)]
        between = Piece(CELL_BREAK if rng.random() < 0.85 else " ")
        pieces = [piece for cell in cells if cell for piece in (between, *cell)][1:]
        yield _passage(_reworded(pieces, words, rng), book.kind not in ("act", "acts", "index"))


def _renamed(passage: Passage, names: Names, rng: random.Random) -> Passage:
    """A real entry with other names in most of its fields, and often a table's cells around it."""
    kinds = {"surname": ("surname",), "given": ("male", "female"), "place": ("place",)}
    pieces, done = [], 0
    for mention in passage.mentions:
        text = passage.text[mention.start : mention.end]
        if mention.label in kinds and rng.random() < 0.65:
            kind = rng.choice(kinds[mention.label])
            count = rng.choice((1, 2, 2, 3)) if mention.label == "given" else 1
            text = " ".join(names.draw(kind) for _ in range(count))
        pieces += [
            Piece(passage.text[done : mention.start]),
            Piece(text, mention.label, mention.person),
        ]
        done = mention.end
    pieces.append(Piece(passage.text[done:]))
    if rng.random() < 0.7:
        deed, day = rng.choice(grammar("fr").words("deed")), Piece(str(rng.randint(1, 31)), "date")
        pieces[:0] = [Piece(f"{rng.randint(1, 999)}\t"), day, Piece(f"\t{deed}\t")]
        pieces.append(Piece(f"\t{rng.randint(1, 31)}\t{rng.randint(1, 99)}.{rng.randint(10, 99)}"))
    return _passage(pieces, False)


def _tags(*categories: str) -> list[int]:
    later = [2 * CATEGORIES.index(name) + 2 for name in categories if name]
    return [0] * ("" in categories) + later + [tag - 1 for tag in later]


def example(passage: Passage, language: str, coarse: bool, rng: random.Random) -> Example | None:
    """Long records are cut, and so are some others, as a page's end cuts them."""
    tokens = tokenise(passage.text)
    if len(tokens) > _MOST_TOKENS or (len(tokens) > 20 and rng.random() < 0.15):
        start = rng.choice((0, rng.randrange(len(tokens) - 10)))
        tokens = tokens[start : start + rng.randint(10, _MOST_TOKENS)]
    if not tokens:
        return None
    allowed, roles = np.zeros((len(tokens), TAGS), bool), np.full(len(tokens), -1)
    fields: dict[int, list[int]] = {}
    held = owners(tokens, passage.mentions)
    for n, (token, number) in enumerate(zip(tokens, held, strict=True)):
        mention = passage.mentions[number] if number >= 0 else Mention(0, 0, "")
        if coarse:
            kinds = _COARSE[mention.label]
            is_name = mention.label and token.text.istitle() and len(token.text) > 3
            is_name = is_name and not token.text.startswith(("Mada", "Made", "Mons", "M^", "Veuve"))
            allowed[n, _tags(*(kinds[:2] if is_name else kinds))] = True
        elif mention.label == "signature":
            allowed[n, _tags("surname", "given", *[""] * token.is_sign)] = True
        elif mention.label:
            category = CATEGORIES.index(mention.label)
            allowed[n, 1 + 2 * category + (n > 0 and held[n - 1] == number)] = True
            if mention.person:
                roles[n] = ROLES.index(mention.role)
                fields.setdefault(number, [n, n, category, mention.person])[1] = n
        else:
            allowed[n, 0] = True
    rows = np.array(list(fields.values()), np.int64).reshape(-1, 4)
    return Example(tokens, allowed, roles, LANGUAGES.index(language), rows)


def examples(sources: Sources, seed: int) -> Iterator[Example]:
    rng = random.Random(seed)
    while True:
        draw, language = rng.random(), "fr"
        if draw < 0.025:
            passages = rng.sample(sources.wills, 2)
        elif draw < 0.1:
            names = Names(language, rng, sources.lists.get(language, {}))
            passages = [_renamed(entry, names, rng) for entry in rng.sample(sources.entries, 3)]
        else:
            kind = "acts" if draw < 0.27 else rng.choice(_KINDS)
            language = language if draw < 0.33 else rng.choice(LANGUAGES)
            book = Book(rng.getrandbits(40), language, kind, more=sources.lists.get(language))
            phrases = sources.phrases if language == "fr" else ()
            passages = list(islice(generated(book, rng, phrases), 3))
        for passage in passages * 2:  # misread in two ways, which is cheaper than a new one
            if rng.random() < 0.02:
                passage = replace(passage, text="".join(c.lower()[0] for c in passage.text))
            passage = misread(passage, rng, rng.choice(_ERROR_RATES))
            if made := example(passage, language, draw < 0.025, rng):
                yield made


def word_lists(sources: Sources, language: str) -> Counts:
    """The words of each category. The commoner a word is in registers, the higher its count."""
    rules, more = grammar(language), sources.lists.get(language, {})
    books = (Book(seed, language, KINDS[seed % len(KINDS)]) for seed in range(240))
    passages = [p for book in books for p in islice(generated(book, random.Random(0)), 3)]
    # The generator invents names, so only its dates and addresses are counted.
    counts = {
        name: words for name, words in count_words(passages).items() if name in ("date", "address")
    }
    counts["address"] = {word: n for word, n in counts["address"].items() if n > 2}
    lists = {"male": "given", "female": "given", "trade": "occupation", "trade_f": "occupation"}
    fields = [
        Passage(name, (Mention(0, len(name), lists.get(kind, kind)),))
        for kind in (*lists, "surname", "place")
        for name in (*rules.words(kind) * 12, *open_list(language, kind), *more.get(kind, ()))
    ]
    real = count_words([*fields, *(sources.entries if language == "fr" else ())])
    for word, count in real.pop("address", {}).items():
        counts["address"][word] = counts["address"].get(word, 0) + count
    real.pop("date", None)
    return counts | real
