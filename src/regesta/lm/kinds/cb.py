"""The category-based model: an n-gram of classes and of the words outside them."""

from regesta.lm.text import Text, TokenModel


def build(text: Text) -> TokenModel:
    text.require_labels("cb")
    return text.plain_model()
