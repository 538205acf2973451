"""Invented cells of a register, with the names, trades and places of many languages."""

import re
import unicodedata
from functools import cache

import numpy as np
from faker import Faker

LOCALES = (
    *("fr_FR", "de_DE", "de_DE", "es_ES", "es_CA", "pt_PT", "it_IT", "nl_NL", "en_GB"),
    *("sv_SE", "da_DK", "no_NO", "fi_FI", "is_IS", "pl_PL", "pl_PL", "cs_CZ", "hu_HU"),
    *("hr_HR", "ro_RO", "tr_TR"),
)
KINDS = ("count", "day", "date", "fee", "word", "name", "prose")
_MONTHS = (
    "Janvier Février Mars Avril Mai Juin Juillet Août Septembre Octobre Novembre Décembre "
    "Januar März Mai Juli Oktober Dezember Enero Marzo Agosto Gennaio Maggio January July "
    "Styczeń Październik Maj Januarii Maii Augusti 7bre 8bre 9bre Xbre Jan. Febr. Sept. Nov."
).split()
_RARE = {
    "a": "àáâãäåąăæ", "c": "çćč", "d": "ďđð", "e": "èéêëęě", "g": "ğ", "i": "ìíîïı", "l": "ł",
    "n": "ñńň", "o": "òóôõöøőœ", "r": "ř", "s": "ßśšșş", "t": "ťțþ", "u": "ùúûüůű", "y": "ýÿ",
    "z": "źżž",
}  # fmt: skip
_CAPITALS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ" * 3 + "ÀÁÂÄÅÆÇČÉÈÊÍÎŁÑÓÔÖØŘŚŠÚÜŻŽ"
LETTERS = frozenset("".join(_RARE.values()) + _CAPITALS + "°†" + "".join(map(chr, range(32, 127))))


@cache
def _faker(locale: str) -> Faker:
    return Faker(locale)


class Words:
    def __init__(self, random: np.random.Generator) -> None:
        self.random, self.fake = random, _faker(str(random.choice(LOCALES)))
        self.fake.seed_instance(int(random.integers(1 << 31)))

    def _one(self, *options: str) -> str:
        return options[self.random.integers(len(options))]

    def _number(self, low: int, high: int) -> str:
        return str(self.random.integers(low, high + 1))

    def _unusual(self, word: str) -> str:
        """Any initial and any accent can occur, so that none is guessed from its neighbours."""
        letters = list(word)
        if self.random.random() < 0.4:
            letters[0] = self._one(*_CAPITALS)
        index = int(self.random.integers(1, max(2, len(word))))
        if self.random.random() < 0.35 and word[index : index + 1] in _RARE:
            letters[index] = self._one(*_RARE[word[index]])
        return "".join(letters)

    def _surname(self) -> str:
        return self._unusual(self.fake.last_name())

    def word(self) -> str:
        make = (self.fake.city, self.fake.job, self.fake.first_name, self.fake.last_name)
        return self._unusual(re.split("[ ,/]", make[self.random.integers(4)]())[0] or "N")

    def date(self) -> str:
        day, year = self._number(1, 31), self._number(1550, 1960)
        if self.random.random() < 0.25:
            return self._one(".", "/", "-").join([day, self._number(1, 12), year])
        return f"{day}{self._one('', '', '.')} {self._one(*_MONTHS)} {self._one(year, year, '')}"

    def name(self) -> str:
        given = " ".join(self.fake.first_name() for _ in range(self.random.integers(1, 3)))
        return self._surname() + self._one(" ", " ", ", ", " - ") + given

    def prose(self, words: int) -> str:
        parts: list[str] = []
        while len(parts) < words:
            part = self._one(
                *(self.name(), self._surname(), self.word(), self.word().lower(), self.word()),
                *(f"({self.word()})", self._number(1, 2000), f"n° {self._number(1, 200)}"),
                self._one("de", "und", "y", "et", "&", "in", "v.", "geb.", "à", "z", "och", "†"),
            )
            parts += (part + self._one("", "", "", "", "", ",", ",", ".", ";", ":")).split()
        return " ".join(parts)

    def cell(self, kind: str, count: int, words: int) -> str:
        """`count` is the entry's number, and `words` the length of prose."""
        if kind == "count":
            text = str(count)
        elif kind == "day":
            text = self._one(*[self._number(1, 31)] * 5, self._number(1, 99) + ".", '"')
        elif kind == "fee":
            text = self._number(0, int(10 ** self.random.uniform(0.7, 3.5)))
            text += self._one(".", ".", ",", " ") + self._number(100, 199)[1:]
        elif kind == "prose":
            text = self.prose(words)
        else:
            text = {"date": self.date, "word": self.word, "name": self.name}[kind]()
        return "".join(c for c in unicodedata.normalize("NFC", text) if c in LETTERS).strip()
