"""Marriage licences: invented from a grammar, or taken from a table of labelled words."""

from pathlib import Path

import numpy as np

from local.generators import catalan
from local.generators.iehhr_layout import write_records
from regesta.base.digests import seed_from
from regesta.config.corpus import GeneratorConfig
from regesta.corpus.datadir import NO_LABEL, Sentence
from regesta.corpus.word_table import read_entries, to_sentences

_LINE_LETTERS = 58


class _Licence:
    def __init__(self, random: np.random.Generator) -> None:
        self.random = random
        self.words: list[tuple[str, str]] = []

    def chance(self, probability: float) -> bool:
        return bool(self.random.random() < probability)

    def say(self, text: str, label: str = NO_LABEL) -> None:
        self.words += [(word, label) for word in text.split()]

    def pick(self, items: list[str], label: str = NO_LABEL) -> None:
        self.say(catalan.zipf(items, self.random), label)

    def given(self, names: list[str], who: str) -> None:
        for _ in range(1 + self.chance(0.07)):
            self.pick(names, f"{who}.name")

    def living(self, who: str, trade: float, place: float) -> None:
        if self.chance(trade):
            self.pick(catalan.TRADES, f"{who}.occupation")
        if self.chance(place):
            self.pick(["de", "habitant en"] if who == "husband" else ["de"])
            self.pick(catalan.PLACES, f"{who}.location")
            if who == "husband" and self.chance(0.2):
                self.say("habitant en")
                self.pick(catalan.PLACES, "husband.location")

    def parents(self, whose: str, surname: str, place: float) -> None:
        self.given(catalan.MEN, f"{whose}_father")
        self.say(surname, f"{whose}_father.surname")
        self.living(f"{whose}_father", 0.9, place)
        if self.chance(0.2):
            self.pick(["defunct", "quondam"])
        if self.chance(0.95):
            self.say("y de")
            self.given(catalan.WOMEN, f"{whose}_mother")
            if self.chance(0.04):
                self.say(catalan.surname(self.random), f"{whose}_mother.surname")
            if self.chance(0.45):
                self.pick(["defuncts", "defuncta", "vivint"])

    def groom(self) -> None:
        surname = catalan.surname(self.random)
        self.given(catalan.MEN, "husband")
        self.say(surname, "husband.surname")
        self.living("husband", 0.96, 0.95)
        if self.chance(0.22):
            self.say("viudo", "husband.state")
        elif self.chance(0.8):
            self.say("fill de")
            self.parents("husbands", surname, 0.4)

    def bride(self) -> None:
        self.given(catalan.WOMEN, "wife")
        surname = catalan.surname(self.random)
        if self.chance(0.05):
            self.say(surname, "wife.surname")
        if self.chance(0.24):
            self.say("viuda", "wife.state")
            self.say("de")
            self.given(catalan.MEN, "other_person")
            self.say(surname, "other_person.surname")
            self.living("wife", 0.9, 0.85)
            if self.chance(0.15):
                self.say("mori en dita parrochia")
        else:
            self.say("donsella" if self.chance(0.95) else "", "wife.state")
            self.say("filla de")
            self.parents("wifes", surname, 0.8)

    def compose(self) -> list[tuple[str, str]]:
        if self.chance(0.7):
            self.pick(["Dit dia", "dit dia"])
        else:
            self.say(f"{self.random.choice(catalan.WEEKDAYS)} a {self.random.integers(1, 32)}")
        self.say("rebere de")
        self.groom()
        self.say("ab" if self.chance(0.995) else "")
        self.bride()
        if self.chance(0.12):
            self.words.insert(int(self.random.integers(3, len(self.words))), ("#", NO_LABEL))
        return self.words


def _lines(
    words: list[tuple[str, str]], random: np.random.Generator
) -> list[list[tuple[str, str]]]:
    """Fill lines as the scribe does, who breaks a long word where the line ends."""
    lines: list[list[tuple[str, str]]] = [[]]
    for word, label in words:
        room = _LINE_LETTERS - sum(len(written) + 1 for written, _ in lines[-1])
        if len(word) > room:
            if 3 <= room <= len(word) - 3 and random.random() < 0.6:
                lines[-1].append((word[:room], label))
                word = word[room:]
            lines.append([])
        lines[-1].append((word, label))
    return lines


def invent(config: GeneratorConfig) -> list[Sentence]:
    records = []
    for page in range(config.generated_pages):
        for number in range(1, config.generated_records + 1):
            key = f"idPage{100001 + page}_Record{number}"
            random = np.random.default_rng(seed_from(config.seed, key))
            lines = _lines(_Licence(random).compose(), random)
            words, labels = zip(*(pair for line in lines for pair in line), strict=True)
            records.append(
                Sentence(key, key.partition("_")[0], words, labels, (), tuple(map(len, lines)))
            )
    return records


def licences(config: GeneratorConfig) -> list[Sentence]:
    table = config.generator_text
    return to_sentences(read_entries(table)) if table else invent(config)


def generate(folder: Path, config: GeneratorConfig, shard: int, shards: int) -> None:
    write_records(folder, licences(config)[shard::shards], config)
