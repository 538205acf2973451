"""What both trainers of recognisers begin with, and judge their work by."""

from collections.abc import Collection, Iterable

from regesta.base.arrays import Array
from regesta.base.errors import RegestaError
from regesta.config.network import NetworkConfig
from regesta.corpus.alphabet import Alphabet
from regesta.corpus.datadir import DataDir
from regesta.decode.lines import greedy_words
from regesta.nnet.model import Recogniser
from regesta.score.align import character_errors


def start_and_alphabet(train: DataDir, config: NetworkConfig) -> tuple[Recogniser | None, Alphabet]:
    """The model to fine-tune, if any, and its letters together with those of the pages."""
    words = (word for key in train.keys for word in train.ink(key))
    alphabet = Alphabet.from_text(words, config.marks, config.min_character_count)
    if config.init_model is None:
        return None, alphabet
    start = Recogniser.load(config.init_model / "final.npz")
    return start, alphabet.including(start.alphabet)


def check_start(start: Recogniser, inputs: int, config: NetworkConfig) -> None:
    shape = start.network.shape
    if shape.inputs != inputs or bool(shape.channels) != (config.optical == "crnn"):
        raise RegestaError(
            f"{config.init_model}: trained as another kind of network, or on other features"
        )


def validation_cer(
    model: Recogniser, lines: Iterable[tuple[Array, str]], fillers: Collection[str]
) -> float:
    errors = length = 0
    frames, texts = zip(*lines, strict=True)
    for scores, text in zip(model.scores_of(frames), texts, strict=True):
        found = greedy_words(scores, model.alphabet, fillers)
        errors += character_errors(text, " ".join(word.text for word in found))
        length += len(text)
    return 100 * errors / length
