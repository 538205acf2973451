"""The labeller: finds a record's fields and groups them into persons. It needs no PyTorch."""

import json
import math
import zlib
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from itertools import takewhile
from pathlib import Path

import numpy as np

from regesta.base.arrays import Array, load_arrays, save_arrays
from regesta.base.errors import NewerFormat, RegestaError
from regesta.config.values import START_FOLDER
from regesta.corpus.datadir import NO_LABEL
from regesta.people.adapted import Adapted
from regesta.people.chain import FORBIDDEN, best_path, posteriors
from regesta.people.class_names import kind_of_class
from regesta.people.grouping import NAMES, Item, group
from regesta.people.learning import learn
from regesta.people.lexicon import Counts, Vocabulary, count_words
from regesta.people.network import CATEGORIES, SHOWN, Network, Reading
from regesta.people.roles import roles_together
from regesta.people.states import States, role_and_category
from regesta.people.text import CELL_BREAK, Mention, Passage, Token, fold, owners, tokenise

LABELLER = "labeller.npz"
VERSION = 1
_MOST_LINKED = 200  # fields that are grouped together; the cost grows with the square
# The share of a kind's words that no list has.
_NOVELTY = {"surname": 0.6, "name": 0.3, "given": 0.03, "place": 0.3, "address": 0.3, "date": 0.02}
_OWN_WORDS = 300  # so many of a user's words weigh as much as the starting list


@dataclass(frozen=True)
class Knowledge:
    """What a labeller knows besides its weights."""

    words: dict[str, Counts]  # the starting lists, by language
    own_words: Counts = field(default_factory=dict)
    kinds: dict[str, str] = field(default_factory=dict)  # what each of a user's categories is like
    repeated_roles: list[str] = field(default_factory=list)  # of several persons in one record
    search_trust: float = 0.0  # the chance that a label of the recogniser's own search is right


def _kinds(own: Adapted, network: Network, passages: Sequence[Passage]) -> dict[str, str]:
    """The starting category that the network sees in most of a category's words, or none."""
    tagged = [passage for passage in passages if passage.mentions][:300]
    records = [tokenise(passage.text) for passage in tagged]
    sums = np.zeros((len(own.states.categories), 1 + len(CATEGORIES)))
    for passage, tokens, reading in zip(tagged, records, network.read(records), strict=True):
        np.add.at(
            sums,
            own.states.category_of[own.states.path(tokens, passage.mentions)],
            reading.categories,
        )
    kinds = {}
    for category, row in zip(own.states.categories[1:], sums[1:], strict=True):
        is_whole_name = row[1:3].min() > 0.22 * row.sum()
        kinds[category] = "name" if is_whole_name else ("", *CATEGORIES)[row.argmax()]
    # Whether `name` is the whole name or a part of it shows only in the words.
    return kinds | {c: kind_of_class(c) for c in kinds if kind_of_class(c) not in ("", "name")}


def _without_glued_words(network: Network, passage: Passage) -> Passage:
    """Tags are of whole words, but the field in `d'Anne` or `àParis` begins at the capital.

    That in `d'Harcourt` does not, and the network knows which is which.
    """
    tokens, mentions = tokenise(passage.text), []
    tags = cache(lambda: network.read([tokens])[0].tags)  # few records need them
    for mention in passage.mentions:
        own = [n for n, token in enumerate(tokens) if mention.start <= token.start < mention.end]
        word = own[:1] + list(takewhile(lambda n: tokens[n].glued, own[1:]))
        capital = next((tokens[n].start for n in word if tokens[n].text[0].isupper()), None)
        if capital is not None and capital > mention.start and tags()[word[0], 0] > math.log(0.5):
            mention = replace(mention, start=capital)
        mentions.append(mention)
    return replace(passage, mentions=tuple(mentions))


def _repeated_roles(passages: Sequence[Passage], kinds: Mapping[str, str]) -> list[str]:
    once: Counter[str] = Counter()
    again: Counter[str] = Counter()
    for passage in passages:
        for label, count in Counter(mention.label for mention in passage.mentions).items():
            role, category = role_and_category(label)
            if role and kinds[category] in ("given", "name"):
                (again if count > 1 else once)[role] += 1
    return sorted(role for role in again if again[role] > 0.25 * once[role])


class Labeller:
    def __init__(
        self, weights: Mapping[str, Array], knowledge: Knowledge, own: Adapted | None = None
    ) -> None:
        self._weights, self.knowledge, self.own = weights, knowledge, own
        self.network = Network(weights)
        self._states = own.states if own else States(CATEGORIES)
        self.labels = self._states.labels if own else list(SHOWN)
        self.vocabulary = cache(self._vocabulary)

    @classmethod
    def load(cls, path: Path) -> "Labeller":
        arrays = load_arrays(path)
        try:
            if (version := int(arrays.pop("version"))) != VERSION:
                raise NewerFormat(
                    f"{path}: labeller format version {version}, but this Regesta reads version "
                    f"{VERSION}; upgrade Regesta"
                )
            knowledge = Knowledge(**json.loads(zlib.decompress(arrays.pop("knowledge").tobytes())))
            own = Adapted.of(arrays) if "own_labels" in arrays else None
            return cls(
                {k: v for k, v in arrays.items() if not k.startswith("own_")}, knowledge, own
            )
        except (KeyError, TypeError, ValueError, zlib.error):
            raise RegestaError(f"{path}: not a labeller, or a damaged one") from None

    def save(self, path: Path) -> None:
        knowledge = np.frombuffer(
            zlib.compress(json.dumps(asdict(self.knowledge)).encode(), 9), np.uint8
        )
        own = self.own.arrays() if self.own else {}
        save_arrays(path, {**self._weights, **own, "version": VERSION, "knowledge": knowledge})

    def adapted(self, passages: Sequence[Passage], search_trust: float = 0.0) -> "Labeller":
        """A labeller for the classes of these records, of which some must have fields."""
        passages = [_without_glued_words(self.network, p) for p in passages if p.text.strip()]
        own = learn(self.network, passages)
        kinds = _kinds(own, self.network, passages)
        repeated = _repeated_roles(passages, kinds)
        knowledge = Knowledge(
            self.knowledge.words, count_words(passages), kinds, repeated, search_trust
        )
        return Labeller(self._weights, knowledge, own)

    def knowing(self, knowledge: Knowledge) -> "Labeller":
        return Labeller(self._weights, knowledge, self.own)

    def kind(self, label: str) -> str:
        category = role_and_category(label)[1]
        return self.knowledge.kinds.get(category, category if category in CATEGORIES else "")

    def _vocabulary(self, category: str, language: str) -> Vocabulary | None:
        kind, counts = self.kind(category), dict(self.knowledge.own_words.get(category, {}))
        for part in ("given", "surname") if kind == "name" else (kind,):
            listed = self.knowledge.words[language].get(part, {})
            scale = _OWN_WORDS / max(1, sum(listed.values()))
            for word, count in listed.items():
                counts[word] = counts.get(word, 0) + scale * count
        return Vocabulary(counts, _NOVELTY.get(kind, 0.2)) if counts else None

    def _emissions(self, passage: Passage, tokens: Sequence[Token], reading: Reading) -> Array:
        """With what is known beforehand: see `label`."""
        scores = (
            self.own.emissions(tokens, passage.columns, reading)
            if self.own
            else reading.tags.copy()
        )
        labels = self._states.label_of
        for row, token, number in zip(
            scores, tokens, owners(tokens, passage.mentions), strict=True
        ):
            if token.text == CELL_BREAK:
                row[labels != NO_LABEL] += FORBIDDEN
            elif number >= 0:
                known = passage.mentions[number]
                others = labels != (known.label if known.label in labels else NO_LABEL)
                odds = (1 - known.chance) / known.chance
                row[others] += math.log(odds) if odds else FORBIDDEN
        return scores

    def _fields(self, passage: Passage, tokens: Sequence[Token], reading: Reading) -> list[Mention]:
        """Here `start` and `end` count tokens."""
        emissions = self._emissions(passage, tokens, reading)
        transitions = self.own.transitions if self.own else self._states.constraints
        chances = posteriors(emissions[:, None], transitions, np.ones((len(tokens), 1), bool))[0][
            :, 0
        ]
        path, held = best_path(emissions, transitions), owners(tokens, passage.mentions)
        runs: list[tuple[str, list[int]]] = []
        for n, state in enumerate(self._states.all[number] for number in path):
            label, later = state.label if state.label in self.labels else NO_LABEL, state.later
            if held[n] >= 0 and (known := passage.mentions[held[n]]).chance == 1:
                # What a person tagged is not cut, and its class may be new to the labeller.
                goes_on = n > 0 and held[n - 1] >= 0 and passage.mentions[held[n - 1]].chance == 1
                later |= goes_on or known.label != label
                label = known.label
            if not (later and runs and runs[-1][0] == label):
                runs.append((label, []))
            if not tokens[n].is_sign:
                runs[-1][1].append(n)
        fields = []
        for label, words in runs:
            if label != NO_LABEL and words:
                same = self._states.label_of == label
                chance = chances[words][:, same].sum(1).min() if label in self.labels else 1.0
                fields.append(
                    Mention(words[0], words[-1] + 1, label, chance=round(float(chance), 4))
                )
        return fields

    def _grouped(
        self, fields: list[Mention], tokens: Sequence[Token], reading: Reading
    ) -> list[Mention]:
        """A date, or a class such as the kind of act, is nobody's unless it has a role."""
        personal = [
            n
            for n, f in enumerate(fields)
            if "." in f.label or self.kind(f.label) not in ("", "date")
        ]
        grouped, taken = list(fields), 0
        for start in range(0, len(personal), _MOST_LINKED):
            chosen = personal[start : start + _MOST_LINKED]
            own = [fields[n] for n in chosen]
            items = [
                Item(
                    self.kind(f.label),
                    role_and_category(f.label)[0],
                    fold("".join(token.text for token in tokens[f.start : f.end])),
                )
                for f in own
            ]
            kinds = [
                CATEGORIES.index({"name": "given", "": "state"}.get(i.kind, i.kind)) for i in items
            ]
            firsts, lasts = np.array([(f.start, f.end - 1) for f in own]).T
            links = self.network.links(reading.states, firsts, lasts, np.array(kinds))
            persons = group(items, links, self.knowledge.repeated_roles)
            roles = self._roles(persons, items, np.exp(reading.roles[firsts]))
            for n, person in zip(chosen, persons, strict=True):
                grouped[n] = replace(fields[n], person=taken + person, role=roles[person])
            taken += max(persons)
        return grouped

    def _roles(self, persons: list[int], items: Sequence[Item], chances: Array) -> dict[int, str]:
        """By person. The network's `chances` for each field count if no class has a role."""
        roles: dict[int, str] = {}
        names: dict[int, list[Array]] = {}
        for person, item, own in zip(persons, items, chances, strict=True):
            roles.setdefault(person, item.role)
            if item.kind in NAMES:
                names.setdefault(person, []).append(own)
        if names and not any(self._states.roles):
            guessed = roles_together(np.array([np.mean(own, 0) for own in names.values()]))
            roles.update(zip(names, guessed, strict=True))
        return roles

    def label(self, passages: Sequence[Passage]) -> list[Passage]:
        """The passages with their fields and their language.

        The mentions that they come with are what is known beforehand, NO_LABEL included: with a
        chance of 1 they are kept, and with less they count as evidence.
        """
        records = [tokenise(passage.text) for passage in passages]
        readings = iter(self.network.read([tokens for tokens in records if tokens]))
        labelled = []
        for passage, tokens in zip(passages, records, strict=True):
            if tokens:
                reading = next(readings)
                fields = self._grouped(self._fields(passage, tokens, reading), tokens, reading)
                placed = (
                    replace(f, start=tokens[f.start].start, end=tokens[f.end - 1].end)
                    for f in fields
                )
                passage = replace(passage, mentions=tuple(placed), language=reading.language)
            labelled.append(passage)
        return labelled


@cache
def starting_labeller() -> Labeller:
    return Labeller.load(START_FOLDER / LABELLER)
