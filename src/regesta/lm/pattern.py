"""Prior grammars: named patterns over words and classes.

# the last rule is the whole line or record
name  = <surname>+ "-"? <given>*
entry = name (<page> | '"')
"""

import re
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.text import read_text, split_words
from regesta.lm.acceptor import Acceptor, Budget, Deterministic, TooLarge
from regesta.lm.tokens import RARE, class_token, word_token

_PIECE = re.compile(r"""#.*|"[^"]+"|'[^']+'|[“„][^“”]+[“”]|‘[^‘’]+’|<[^<>\s]+>|[\w.-]+|\S""")
_MAX_DEPTH = 50


class _Parser:
    def __init__(self, path: Path) -> None:
        self.path, self.budget = path, Budget()
        self.pieces = [
            (piece, number)
            for number, line in enumerate(read_text(path).split("\n"), 1)
            for piece in _PIECE.findall(" ".join(split_words(line)))
            if piece[0] != "#"
        ]
        self.position = 0
        self.rules: dict[str, Deterministic] = {}

    def peek(self, ahead: int = 0) -> str:
        index = self.position + ahead
        return self.pieces[index][0] if index < len(self.pieces) else ""

    def error(self, cause: str) -> RegestaError:
        line = self.pieces[min(self.position, len(self.pieces) - 1)][1] if self.pieces else 1
        return RegestaError(f"{self.path}:{line}: {cause}")

    def grammar(self) -> Deterministic:
        while True:
            name = self.peek()
            if self.peek(1) != "=" or not re.fullmatch(r"[\w.-]+", name):
                raise self.error(f"expected a rule, NAME = PATTERN, but found {name!r}")
            self.position += 2
            self.rules[name] = self.alternatives(0)
            if not self.peek():
                return self.rules[name]

    def alternatives(self, depth: int) -> Deterministic:
        """Each rule and bracket is made minimal at once, so that using it twice costs little."""
        if depth > _MAX_DEPTH:
            raise self.error("brackets are nested too deeply")
        acceptor = Acceptor(self.budget)
        start, end = acceptor.add_state(), acceptor.add_state()
        while True:
            last = self.repeated(acceptor, start, depth)
            while self.peek() not in ("", "|", ")") and self.peek(1) != "=":
                last = self.repeated(acceptor, last, depth)
            acceptor.epsilon_arcs[last].append(end)
            if self.peek() != "|":
                return acceptor.minimal(start, end)
            self.position += 1

    def repeated(self, acceptor: Acceptor, before: int, depth: int) -> int:
        """Adds an atom after the state `before`, and returns the state after it."""
        entry, end = acceptor.embed(self.atom(depth))
        acceptor.epsilon_arcs[before].append(entry)
        while (mark := self.peek()) in ("?", "*", "+"):
            self.position += 1
            if mark != "+":
                acceptor.epsilon_arcs[entry].append(end)
            if mark != "?":
                acceptor.epsilon_arcs[end].append(entry)
        return end

    def atom(self, depth: int) -> Deterministic:
        piece = self.peek()
        if piece == "(":
            self.position += 1
            result = self.alternatives(depth + 1)
            if self.peek() != ")":
                raise self.error("a bracket is not closed")
        elif len(piece) > 2 and piece[0] == "<":
            result = _chain([RARE if piece == "<any>" else class_token(piece[1:-1])])
        elif len(piece) > 2 and piece[0] in "\"'“„‘":
            result = _chain([word_token(word) for word in piece[1:-1].split()])
        elif piece in self.rules:
            result = self.rules[piece]
        else:
            raise self.error(f'expected a "word", a <class> or an earlier rule, not {piece!r}')
        self.position += 1
        return result


def _chain(tokens: list[str]) -> Deterministic:
    return [*({token: state} for state, token in enumerate(tokens, 1)), {}], {len(tokens)}


def compile_pattern(path: Path) -> Deterministic:
    """The minimal deterministic automaton: each state's moves, and the final states."""
    parser = _Parser(path)
    try:
        return parser.grammar()
    except TooLarge as error:
        parser.position -= 1  # back into the rule that has just been read
        raise parser.error(f"the grammar {error}") from None
