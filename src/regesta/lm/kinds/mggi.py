"""MGGI with the anchors that the user names."""

from regesta.base.errors import RegestaError
from regesta.base.text import split_words
from regesta.lm.mggi import anchored_model
from regesta.lm.text import Text, TokenModel


def build(text: Text) -> TokenModel:
    text.require_labels("mggi")
    anchors = split_words(text.settings.anchors)
    if not anchors:
        raise RegestaError("mggi needs the setting anchors; mggi_cn and auto find their own")
    known = {word for record in (*text.records, *text.neighbours) for word in record.words}
    if missing := [anchor for anchor in anchors if anchor not in known]:
        raise RegestaError(f"the anchor {missing[0]!r} is in no training record")
    return anchored_model(text, anchors)
