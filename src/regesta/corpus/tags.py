"""From the tags on a word to its label."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from regesta.config.corpus import TagConfig
from regesta.corpus.datadir import NO_LABEL
from regesta.corpus.labels import class_label, label_name
from regesta.corpus.model import Corpus

# What editors and TEI use for the look, the state and the structure of a text.
NOT_ENTITIES = re.compile(
    r"""textStyle|hi|emph|bold|italics?|underlined?|strikethrough|su(per|b)script|small_?caps
    |abbrev|abbr|abbreviation|expan|expansion|unclear|sic|corr|orig|choice|gap|supplied
    |comment|add|del|deletion|subst|blackening|foreign
    |speech|div|p|lb|pb|cb|fw|seg|quote|structure|readingOrder
    |font([_:-].*|family|size|style|[0-9]*)|antiqua|fraktur|kurrent|s(ü|ue)tterlin|schwabacher
    |textura|blackletter|(sans[_-]?)?serif|times(_new_roman)?|arial|helvetica|courier(_new)?""",
    re.VERBOSE | re.IGNORECASE,
)


def _key(name: str) -> str:
    return re.sub(r"['’]", "", label_name(name)).casefold()


@dataclass
class Labeller:
    corpus: Corpus
    config: TagConfig = field(default_factory=TagConfig)

    def __post_init__(self) -> None:
        chosen = (item.partition("=") for item in self.config.tags)
        self._chosen = {_key(name): label_name(new) if new else "" for name, _, new in chosen}
        self._ignored = set(map(_key, self.config.ignored_tags))
        self._persons = set(map(_key, self.config.person_tags))

    def name(self, tag: str, is_style: bool = False) -> str:
        """The class or person that a tag stands for, or NO_LABEL."""
        label, key = label_name(tag), _key(tag)
        if label == NO_LABEL:
            return label
        if key in self._chosen and key not in self._ignored:
            return self._chosen[key] or label
        unasked = self._chosen and key.rpartition(".")[2] not in self._chosen
        if key in self._ignored or unasked or is_style or NOT_ENTITIES.fullmatch(label):
            self.corpus.unused_tags[label] += 1
            return NO_LABEL
        return label

    def with_person(self, category: str, person: str) -> str:
        """For a tag that states its person itself."""
        return class_label(category, "" if _key(person) in self._ignored else person)

    def label(self, names: Sequence[str], place: str, roles: Sequence[str] = ()) -> str:
        """`names` are the word's, the innermost first. `roles` are persons whatever they say."""
        names = [name for name in dict.fromkeys([*names, *roles]) if name != NO_LABEL]
        persons = [name for name in names if name in roles or _key(name) in self._persons]
        categories = [name for name in names if name not in persons]
        if not categories:
            persons, categories = [], persons
        for kept, *others in filter(None, (categories, persons)):
            for other in others:
                self.corpus.remark(
                    f"the tags {kept} and {other} overlap, and {kept} was kept; person_tags or "
                    "ignored_tags can settle it",
                    place,
                )
        if persons and "." not in categories[0]:
            return f"{persons[0]}.{categories[0]}"
        return categories[0] if categories else NO_LABEL
