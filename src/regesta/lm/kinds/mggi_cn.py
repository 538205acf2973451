"""MGGI with anchors from a confusion network of the training records."""

from regesta.lm.mggi import anchored_model
from regesta.lm.network import find_anchors
from regesta.lm.text import Text, TokenModel
from regesta.lm.tokens import token_word


def build(text: Text) -> TokenModel:
    text.require_labels("mggi_cn")
    records = [text.tokens(record) for record in text.records]
    anchors = find_anchors(records, text.settings.anchor_count)
    return anchored_model(text, map(token_word, anchors))
