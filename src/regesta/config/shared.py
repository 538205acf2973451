"""Settings that several components read. A config class takes them by inheriting."""

from pathlib import Path
from typing import Literal

from regesta.config.fields import Config, setting
from regesta.config.plugins import LANGUAGE_MODELS


class Seed(Config, group="run"):
    seed: int = setting(0, "Seeds everything random.", "0..2147483647")


class OpticalKind(Config, group="experiment", made_at=5, binding=True):
    optical: Literal["gmm", "blstm", "crnn"] = setting("gmm", "The optical model.")


class Augment(Config, group="experiment"):
    augment: str = setting(
        "none",
        "Degraded copies of training lines: none, best, or kanungo, character, geometric and "
        "jitter joined by +. A name may end in its level, as in kanungo3.",
        "augment",
    )


class Vocabulary(Config, group="experiment", made_at=4):
    vocab: Literal["open", "closed", "spell"] = setting(
        "open",
        "open: training words only. closed: test words too, which leaks the test set. spell: "
        "training words, and unknown ones spelled out.",
    )


class Level(Config, group="experiment", made_at=4):
    level: Literal["line", "record"] = setting("record", "What is decoded in one piece.")


class Words(Config, group="text", made_at=4):
    lm_words: Literal["whole", "tokens"] = setting(
        "whole",
        "tokens: punctuation and elisions stand alone in the language model, and a word broken at "
        "a line's end is one. Both come out as written.",
    )


class StartingModel(Config, group="network"):
    init_model: Path | None = setting(
        None,
        "A packed model to fine-tune, or start for the shipped one. Its topology and its letters "
        "are kept.",
        "model",
    )


class Refit(Config, group="experiment"):
    refit: bool = setting(
        False,
        "Whether the packed network goes on to train on all pages, held-out ones included. One "
        "page is then enough.",
    )


class Marks(Config, group="text", made_at=0, binding=True):
    marks: Literal["none", "esposalles", "caret"] = setting(
        "none", "The transcription marks: the ESPOSALLES rules, ^ before raised letters, or none."
    )


class Direction(Config, group="text", made_at=0, binding=True):
    direction: Literal["auto", "ltr", "rtl"] = setting(
        "auto", "Whether lines run left to right or right to left; auto goes by the letters."
    )


class Fillers(Config, group="text"):
    fillers: tuple[str, ...] = setting(
        (), "Signs that may follow any word and are never written out."
    )


class AlphabetConfig(Marks, group="text"):
    min_character_count: int = setting(
        3,
        "A character seen fewer times borrows the model of a look-alike, or a catch-all.",
        "1..1000",
    )


class Spaces(Config, group="text"):
    space_probability: float = setting(
        0.7, "The chance that a gap shows between two words.", "0.01..0.9999"
    )


class LanguageModelKind(Config, group="task", made_at=4):
    lm: str = setting("word", "The language model of one task.", f"one {LANGUAGE_MODELS}")
