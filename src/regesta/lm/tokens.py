"""Language-model tokens: a word stands for itself, `[label]` for any word of a class."""

from regesta.corpus.datadir import NO_LABEL

START, END, UNKNOWN, BACKOFF = "<s>", "</s>", "<unk>", "#0"


def word_token(word: str) -> str:
    """A backslash keeps words such as `<s>` and `#0` apart from the special symbols."""
    return "\\" + word if word[0] in "<#[\\" else word


def token_word(token: str) -> str:
    return token.removeprefix("\\")


def class_token(label: str, word: str = "") -> str:
    """With a word, the token is that word alone in that class."""
    return f"[{label}]{word}"


def token_label(token: str) -> str:
    return token[1:].partition("]")[0]


def is_class(token: str) -> bool:
    return token[0] == "["


def category(label: str) -> str:
    return label.rpartition(".")[2]


def person(label: str) -> str:
    return label.rpartition(".")[0]


RARE = class_token(NO_LABEL)  # unlabelled words too rare to stand for themselves
