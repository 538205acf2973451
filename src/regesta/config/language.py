"""Language models and their lexicons."""

from pathlib import Path
from typing import Literal

from regesta.config.fields import NamedFiles, setting
from regesta.config.shared import LanguageModelKind, Level, Marks, StartingModel, Vocabulary, Words


class LanguageConfig(
    LanguageModelKind, Vocabulary, Level, Marks, Words, StartingModel, group="language"
):
    lm_order: int = setting(2, "The order of the n-gram of words and classes.", "1..9")
    smoothing: Literal["modified", "interpolated", "backoff"] = setting(
        "modified",
        "Kneser-Ney, interpolated with three discounts or with one, or backing off with one. The "
        "language model auto always interpolates.",
    )
    arpa: Path | None = setting(None, "An ARPA file to use as the language model word.")
    anchors: str = setting("", "The anchors of mggi.")
    anchor_count: int = setting(3, "How many anchors mggi_cn finds.", "0..50")
    max_anchors: int = setting(8, "The most anchors that auto may choose.", "0..50")
    grammar: Path | None = setting(None, "The pattern file of the language model grammar.")
    spellings: Path | None = setting(
        None,
        "A file of further spellings: on each line a word, then other ways in which it is written.",
    )
    share_words: bool = setting(
        True, "Let classes of one category know each other's words. Closed vocabularies never do."
    )
    spell_order: int = setting(
        4, "The order of the character n-grams that spell unknown words.", "0..7"
    )
    word_lists: NamedFiles = setting(
        (), "Your word lists, as CLASS=FILE pairs. CLASS is a label or a category."
    )
    word_list_weight: float = setting(
        0.5, "The share of a class's unknown words that its list is expected to hold.", "0.01..0.99"
    )
