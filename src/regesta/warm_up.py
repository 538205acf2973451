"""`python -m regesta.warm_up training|search` compiles those kernels, by using them on a toy.

The installer runs both side by side. Without that, each job of a first run compiles all that it
needs, at the same time as the other jobs.
"""

import sys

import numpy as np

from regesta.corpus.alphabet import Alphabet
from regesta.corpus.datadir import Sentence
from regesta.features.archive import cmvn_statistics
from regesta.features.projections import Moments
from regesta.features.transform import normaliser, splice
from regesta.hmm.model import Gmm
from regesta.hmm.statistics import Alignment, LineTrellis, gather

_WORDS = ("ab", "ba", "aa")
_FRAMES = np.random.default_rng(0).standard_normal((40, 2), np.float32)


def _flat_model() -> Gmm:
    alphabet, transform = (
        Alphabet.from_text(_WORDS, "none", 1),
        normaliser(cmvn_statistics(_FRAMES)),
    )
    return Gmm.flat(alphabet, transform, np.full(len(alphabet), 2), np.zeros(2), np.ones(2))


def training() -> None:
    model, how = _flat_model(), Alignment(100.0, 0.5)
    frames, units = model.transform(_FRAMES), np.array(model.alphabet.encode(_WORDS))
    gather(model, [("", frames, units)], how)
    path = LineTrellis(model, frames, units, how).path()
    frames.flags.writeable = False  # as those of an archive are
    splice(frames, model.transform.offsets, model.transform.mean, model.transform.mean)
    Moments.of([(frames.copy(), path)], int(path.max()) + 1, 2, by_class=True)


def search() -> None:
    from regesta.app.tag import Tagger
    from regesta.base.settings import Settings
    from regesta.decode.confidence import read_with_evidence
    from regesta.decode.decoder import Weights
    from regesta.decode.utterance import JoinedLines
    from regesta.optical import Optical, gmm_topology

    records = [Sentence(word, word, (word,), ("name",), (), (1,)) for word in _WORDS]
    decoder = Tagger(records, "mggi_cn", Settings()).decoder
    model = _flat_model()
    lines = JoinedLines(Optical(gmm_topology(model), model.scores), [model.scores(_FRAMES)], False)
    lines.scores = lines.scores[:4]
    read_with_evidence(decoder, lines, Weights(0.1))


if __name__ == "__main__":
    {"training": training, "search": search}[sys.argv[1]]()
