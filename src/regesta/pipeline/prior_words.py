"""The words that a fine-tuned model takes over from the starting model's languages and lists."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from regesta.config.language import LanguageConfig
from regesta.corpus.datadir import NO_LABEL, Sentence
from regesta.lm.languages import Language, identify, language_files
from regesta.lm.text import TokenModel
from regesta.lm.tokens import category, class_token, is_class, token_label
from regesta.people.class_names import kind_of_class, kinds_together
from regesta.people.labeller import starting_labeller

Words = dict[str, dict[str, float]]

_WORDS_A_CLASS = 1500
_MOST_COPIES = 60  # a graph holds a class's words once for each state that the class leads to


def _of_kind(kind: str, code: str) -> dict[str, float]:
    """Surnames count 0: they teach spelling alone, so that no common one draws a rare one."""
    lists, words = starting_labeller().knowledge.words[code], {}
    for part in ("surname", "given") if kind == "name" else (kind,):
        for word, count in Counter(lists.get(part, {})).most_common(_WORDS_A_CLASS):
            words[word] = 0 if part == "surname" else count**0.5
    return words


def prior_words(records: Sequence[Sentence], config: LanguageConfig) -> Words:
    """By category. Empty unless the model to fine-tune has the language of the `records`."""
    if not config.init_model or config.vocab != "spell" or config.lm in ("none", "letters"):
        return {}
    files = language_files(config.init_model)
    languages = {code: Language.read(path) for code, path in files.items()}
    if not (code := identify(languages, (word for record in records for word in record.words))):
        return {}
    names = sorted({category(label) for record in records for label in record.labels})
    kinds = zip(names, kinds_together(list(map(kind_of_class, names))), strict=True)
    of_classes = {name: _of_kind(kind, code) for name, kind in kinds if config.lm != "word"}
    return of_classes | {NO_LABEL: languages[code].common_words()}


def with_prior_words(model: TokenModel, words: Words) -> TokenModel:
    """Not for a model with many states. It has been taught much, and its graph would be huge."""
    calls = {(token, target) for _, target, token, _ in model.automaton.arcs if is_class(token)}
    copies = [token for token, _ in calls if token == class_token(token_label(token))]
    if len(words) > 1 and len(copies) > _MOST_COPIES:
        return model
    return replace(model, text=replace(model.text, common_words=words))
