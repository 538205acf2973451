"""`lm_words=tokens` in a search: words that span two lines, and tokens given back as written."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from regesta.base.arrays import Array
from regesta.corpus.alphabet import SPACE, Alphabet
from regesta.corpus.datadir import NO_LABEL
from regesta.corpus.marks import join_graphemes, split_graphemes
from regesta.corpus.tokens import BREAK_SIGNS, is_sign
from regesta.decode.ctc import log_chance
from regesta.decode.decoder import Word

_UNSIGNED_BREAK = -5.0  # the score of going on in the next line where no sign says so
_SIGN_BUT_NO_BREAK = -1.5


def _without_sign(scores: Array, alphabet: Alphabet) -> tuple[Array, str]:
    """If the line ends in a letter and a break sign: its scores with blanks in the sign's place."""
    blank = len(alphabet)
    best = scores[:, : blank + 1].argmax(axis=1)
    begun = np.flatnonzero((np.diff(best, prepend=-1) != 0) & (best != blank))
    if len(begun) < 3:
        return scores, ""
    letter, sign = (alphabet.units[best[frame]] for frame in begun[-2:])
    if sign not in BREAK_SIGNS or not letter.isalpha():
        return scores, ""
    blanked = scores.copy()
    blanked[begun[-1] :] = -20
    blanked[begun[-1] :, blank] = 0
    return blanked, sign


class BreakableLines:
    """A network's scores for the lines of one utterance, ready to be joined."""

    def __init__(self, lines: Sequence[Array], alphabet: Alphabet) -> None:
        self.alphabet = alphabet
        pairs = [_without_sign(scores, alphabet) for scores in lines[:-1]] + [(lines[-1], "")]
        self.lines, self.signs = [scores for scores, _ in pairs], [sign for _, sign in pairs]

    def open_edges(self, joined: Array, starts: Sequence[int]) -> None:
        """The frame between two lines may be a blank inside a word, as well as a space."""
        for start, sign in zip(starts[1:], self.signs, strict=False):
            joined[start - 1, len(self.alphabet)] = 0 if sign else _UNSIGNED_BREAK
            joined[start - 1, SPACE] = _SIGN_BUT_NO_BREAK if sign else 0

    def _split(self, word: Word, joined: Array, edge: int) -> list[Word]:
        """The parts of a word before and after the frame `edge`."""
        letters = split_graphemes(word.text, self.alphabet.marks)
        units = list(map(self.alphabet.unit, letters))
        posteriors = joined[:, : len(self.alphabet) + 1]
        before, after = posteriors[word.start : edge], posteriors[edge + 1 : word.end]
        cut = max(
            range(len(units) + 1),
            key=lambda k: log_chance(before, units[:k]) + log_chance(after, units[k:]),
        )
        if not 0 < cut < len(units):
            return [replace(word, end=edge) if cut else replace(word, start=edge + 1)]
        head, tail = (
            join_graphemes(p, self.alphabet.marks) for p in (letters[:cut], letters[cut:])
        )
        return [
            replace(word, text=head, end=edge, broken=True),
            replace(word, text=tail, start=edge + 1),
        ]

    def parted(self, words: Sequence[Word], joined: Array, starts: Sequence[int]) -> list[Word]:
        """Each word on one line, and each break sign back at its line's end."""
        parts = list(words)
        for start, sign in zip(starts[1:], self.signs, strict=False):
            edge = start - 1
            parts = [
                part
                for word in parts
                for part in (
                    self._split(word, joined, edge) if word.start <= edge < word.end else [word]
                )
            ]
            last = max((i for i, word in enumerate(parts) if word.start < edge), default=None)
            if sign and last is not None:
                parts[last] = replace(parts[last], text=parts[last].text + sign)
        return parts


def _touch(before: Word, after: Word) -> bool:
    """No frame was read as a space between them. Two fields stay two words even so."""
    apart = before.label != after.label and before.text[-1].isalnum() and after.text[0].isalnum()
    return before.end == after.start and not apart and not before.broken


def _whole(tokens: Sequence[Word]) -> Word:
    if len(tokens) == 1:
        return tokens[0]
    main = max(tokens, key=lambda t: (t.label != NO_LABEL, not is_sign(t.text), len(t.text)))
    text, spelled = "".join(t.text for t in tokens), any(t.spelled for t in tokens)
    return Word(
        text, main.label, tokens[0].start, tokens[-1].end, spelled, broken=tokens[-1].broken
    )


def as_written(tokens: Sequence[Word]) -> list[Word]:
    """Tokens that touch are one word. Its label is its longest token's."""
    groups: list[list[Word]] = []
    for token in tokens:
        if groups and _touch(groups[-1][-1], token):
            groups[-1].append(token)
        else:
            groups.append([token])
    return list(map(_whole, groups))
