"""The units of an optical model, and which of them stands for a grapheme."""

from collections import Counter
from collections.abc import Iterable, Sequence

from regesta.corpus.marks import plainer_forms, split_graphemes

SPACE, UNKNOWN = 0, 1
SPACE_NAME, UNKNOWN_NAME = "<space>", "<unk>"


class Alphabet:
    """Unit 0 is the space. Unit 1 stands for any grapheme without a model or a look-alike."""

    def __init__(self, units: Sequence[str], marks: str) -> None:
        self.units = list(units)
        self.marks = marks
        self._index = {unit: index for index, unit in enumerate(self.units)}

    @classmethod
    def from_text(cls, words: Iterable[str], marks: str, min_count: int) -> "Alphabet":
        counts = Counter(g for word in words for g in split_graphemes(word, marks))
        common = {grapheme for grapheme, count in counts.items() if count >= min_count}
        return cls([SPACE_NAME, UNKNOWN_NAME, *sorted(common)], marks)

    def including(self, other: "Alphabet") -> "Alphabet":
        return Alphabet([*self.units[:2], *sorted({*self.units[2:], *other.units[2:]})], self.marks)

    def __len__(self) -> int:
        return len(self.units)

    def unit(self, grapheme: str) -> int:
        if grapheme in self._index:
            return self._index[grapheme]
        return next((self._index[f] for f in plainer_forms(grapheme) if f in self._index), UNKNOWN)

    def encode(self, words: Iterable[str]) -> list[int]:
        """The units of a line, with a space before, between and after its words."""
        units = [SPACE]
        for word in words:
            units += [*map(self.unit, split_graphemes(word, self.marks)), SPACE]
        return units
