"""The notation of data/*.txt.

A file is a list of rules. `== name` begins one. Each of its lines is an alternative, `|` parts
alternatives too, and an indented line continues the one before. In an alternative:

    {a|b}          a choice that a book makes once, and seldom departs from
    {?a|b}         a choice that is made each time
    {=a|b}         a for a man, b for a woman
    [a]            a part that a book has always, never or now and then
    <rule>         one of a rule's alternatives, as the book chooses; <?rule> chooses each time
    <rule:father>  the same, about the person in that role; witness1 and witness2 are two persons
    <G.gen>        a slot of writer.py, here with the endings of the rule `ending.gen`

A table's columns are parted by `;;`, and a column's title from its cell by `::`.
"""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path

DATA = Path(__file__).parent / "data"
LANGUAGES = tuple(sorted(path.stem for path in DATA.glob("??.txt")))


@dataclass(frozen=True, eq=False)
class Choice:
    mode: str  # "book", "each", "sex" or "optional"
    options: tuple["Sequence", ...]


@dataclass(frozen=True, eq=False)
class Reference:
    name: str
    each_time: bool
    ending: str
    role: str


Sequence = tuple[str | Choice | Reference, ...]
_TOKEN = re.compile(r"<[^<>]+>|\{[?=]?|[}\[\]|]|[^<{}\[\]|]+")
_REFERENCE = re.compile(r"<(\??)(\w+)(?:\.(\w+))?(?::(\w+))?>")
_MODES = {"{": "book", "{?": "each", "{=": "sex", "[": "optional"}


def _options(tokens: list[str], closer: str) -> tuple[Sequence, ...]:
    """Takes tokens from the end of the list, up to the closing bracket."""
    options: list[list[str | Choice | Reference]] = [[]]
    while (token := tokens.pop() if tokens else "") != closer:
        if token == "|":
            options.append([])
        elif token in _MODES:
            inner = _options(tokens, "]" if token == "[" else "}")
            options[-1].append(Choice(_MODES[token], inner))
        elif match := _REFERENCE.fullmatch(token):
            options[-1].append(Reference(match[2], bool(match[1]), match[3] or "", match[4] or ""))
        elif token in ("", "]", "}") or token.startswith("<"):
            raise ValueError(f"expected {closer or 'no bracket'}, found {token or 'the end'}")
        else:
            options[-1].append(token)
    return tuple(map(tuple, options))


@cache
def parse(template: str) -> tuple[Sequence, ...]:
    try:
        return _options(_TOKEN.findall(template)[::-1], "")
    except ValueError as error:
        raise ValueError(f"{error} in: {template}") from None


def _sections(path: Path) -> dict[str, list[str]]:
    sections: dict[str, list[str]] = {}
    lines: list[str] = []
    for line in re.sub(r"\n +", " ", path.read_text(encoding="utf-8")).splitlines():
        if line.startswith("== "):
            lines = sections.setdefault(line[3:].strip(), [])
        elif line and not line.startswith("#"):
            lines.append(line)
    return sections


class Grammar:
    """A language's rules, over those that all languages share."""

    def __init__(self, language: str) -> None:
        self._words: dict[str, list[str]] = {}
        self.lines = _sections(DATA / "common.txt") | _sections(DATA / f"{language}.txt")
        self.lines |= {name: [title] for name, title in self.pairs("titles")}
        self.rules = {
            name: Choice("book", tuple(option for line in lines for option in parse(line)))
            for name, lines in self.lines.items()
            if not name.startswith(("table.", "ending.", "swap.", "titles"))
        }

    def words(self, name: str) -> list[str]:
        """The alternatives of a rule that is a plain list."""
        if name not in self._words:
            self._words[name] = [w for line in self.lines.get(name, ()) for w in line.split("|")]
        return self._words[name]

    def pairs(self, name: str) -> list[tuple[str, str]]:
        """The alternatives of a rule that lists `old>new`."""
        return [(old, new) for old, _, new in (w.partition(">") for w in self.words(name))]


@cache
def grammar(language: str) -> Grammar:
    return Grammar(language)
