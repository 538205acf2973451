"""Prior grammars: named patterns over words and classes, compiled with OpenFst.

# the last rule is the whole line or record
name  = <surname>+ "-"? <given>*
entry = name (<page> | '"')
"""

import re
from pathlib import Path
from typing import Any

from regesta.base.errors import RegestaError
from regesta.base.text import read_text, split_words
from regesta.lm.tokens import RARE, class_token, word_token

_PIECE = re.compile(r"""#.*|"[^"]+"|'[^']+'|<[^<>\s]+>|[\w.-]+|\S""")
_MAX_DEPTH = 50
_MAX_STATES = 20000


class _Parser:
    def __init__(self, path: Path, openfst: Any) -> None:
        self.path, self.openfst = path, openfst
        self.pieces = [
            (piece, number)
            for number, line in enumerate(read_text(path).split("\n"), 1)
            for piece in _PIECE.findall(" ".join(split_words(line)))
            if piece[0] != "#"
        ]
        self.position = 0
        self.rules: dict[str, Any] = {}
        self.tokens: dict[str, int] = {}

    def peek(self, ahead: int = 0) -> str:
        index = self.position + ahead
        return self.pieces[index][0] if index < len(self.pieces) else ""

    def error(self, cause: str) -> RegestaError:
        line = self.pieces[min(self.position, len(self.pieces) - 1)][1] if self.pieces else 1
        return RegestaError(f"{self.path}:{line}: {cause}")

    def grammar(self) -> Any:
        while True:
            name = self.peek()
            if self.peek(1) != "=" or not re.fullmatch(r"[\w.-]+", name):
                raise self.error(f"expected a rule, NAME = PATTERN, but found {name!r}")
            self.position += 2
            self.rules[name] = self.alternatives(0)
            if not self.peek():
                return self.rules[name]

    def alternatives(self, depth: int) -> Any:
        if depth > _MAX_DEPTH:
            raise self.error("brackets are nested too deeply")
        result = self.sequence(depth)
        while self.peek() == "|":
            self.position += 1
            result.union(self.sequence(depth))
        return result

    def sequence(self, depth: int) -> Any:
        result = self.repeated(depth)
        while self.peek() not in ("", "|", ")") and self.peek(1) != "=":
            result.concat(self.repeated(depth))
            if result.num_states() > _MAX_STATES:
                raise self.error(f"the grammar has more than {_MAX_STATES} states")
        return result

    def repeated(self, depth: int) -> Any:
        result = self.atom(depth)
        while (mark := self.peek()) in ("?", "*", "+"):
            self.position += 1
            if mark == "?":
                result.union(self.chain([]))
            else:
                result.closure("plus" if mark == "+" else "star")
        return result

    def atom(self, depth: int) -> Any:
        piece = self.peek()
        if piece == "(":
            self.position += 1
            result = self.alternatives(depth + 1)
            if self.peek() != ")":
                raise self.error("a bracket is not closed")
        elif len(piece) > 2 and piece[0] == "<":
            result = self.chain([RARE if piece == "<any>" else class_token(piece[1:-1])])
        elif len(piece) > 2 and piece[0] in "\"'":
            result = self.chain([word_token(word) for word in piece[1:-1].split()])
        elif piece in self.rules:
            result = self.rules[piece].copy()
        else:
            raise self.error(f'expected a "word", a <class> or an earlier rule, not {piece!r}')
        self.position += 1
        return result

    def chain(self, tokens: list[str]) -> Any:
        fst = self.openfst.VectorFst()
        state = fst.add_state()
        fst.set_start(state)
        for token in tokens:
            label, target = self.tokens.setdefault(token, len(self.tokens) + 1), fst.add_state()
            fst.add_arc(state, self.openfst.Arc(label, label, 0, target))
            state = target
        return fst.set_final(state)


def compile_pattern(path: Path) -> tuple[list[dict[str, int]], set[int]]:
    """The minimal deterministic automaton: each state's moves, and the final states."""
    try:
        import pywrapfst
    except ImportError:
        raise RegestaError("--lms grammar needs pynini, which is built for Linux x86-64") from None
    parser = _Parser(path, pywrapfst)
    fst = pywrapfst.determinize(parser.grammar().rmepsilon(), nstate=_MAX_STATES)
    if fst.num_states() >= _MAX_STATES:
        raise RegestaError(f"{path}: the grammar has more than {_MAX_STATES} states")
    fst.minimize()
    names = {label: token for token, label in parser.tokens.items()}
    order = sorted(fst.states(), key=lambda state: state != fst.start())
    numbers = {state: number for number, state in enumerate(order)}
    moves = [{names[arc.ilabel]: numbers[arc.nextstate] for arc in fst.arcs(s)} for s in order]
    return moves, {numbers[state] for state in order if float(fst.final(state)) == 0}
