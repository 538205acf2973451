"""Kinds of language model. Each is a module here with `build(text)`."""

import importlib

from regesta.lm.text import Text, TokenModel


def build(kind: str, text: Text) -> TokenModel:
    model: TokenModel = importlib.import_module(f"regesta.lm.kinds.{kind}").build(text)
    return model
