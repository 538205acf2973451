"""Composing graphs, and searching them."""

from typing import Literal

from regesta.config.fields import Auto, Config, setting
from regesta.config.shared import Fillers, LanguageModelKind, Level, Spaces, Words


class GapConfig(Spaces, Fillers):
    """What may stand between two words in a graph."""


class UtteranceConfig(Level, LanguageModelKind, Words):
    """What is read in one piece, and whether through a graph."""


class TuningConfig(Config, group="weights"):
    optical_scale: float | Auto = setting(
        "auto",
        "The weight of the optical scores against the language model; auto tunes it.",
        "0.001..10",
    )
    insertion_penalty: float | Auto = setting(
        "auto", "The cost of a word, in nats; auto tunes it.", "-3..100"
    )
    letter_penalty: float | Auto = setting(
        "auto", "The cost of a spelled letter; auto tunes it.", "-3..100"
    )
    label_penalty: float = setting(
        0.0, "The cost of a word that gets a label; tune_for=fields tunes it.", "-10..10"
    )
    tune_for: Literal["words", "characters", "fields"] = setting(
        "words", "Which errors tuning counts; fields adds wrong and missing labelled words."
    )
    tune_words: int = setting(2500, "Validation words to tune on.", "1..1000000")


class SearchConfig(Config, group="search"):
    decoder: Literal["native", "kaldi"] = setting(
        "native", "The compiled search, or Kaldi's FasterDecoder."
    )
    beam: float = setting(22.0, "The search beam, in nats of the language model.", "1..1000")
    max_active: int = setting(1200, "The most states kept alive at a frame.", "50..10000000")
