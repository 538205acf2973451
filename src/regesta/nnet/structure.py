"""The two networks that find a scan's structure, in one file."""

from pathlib import Path

from torch import nn

from regesta.base.arrays import Array, load_arrays, save_arrays
from regesta.base.errors import RegestaError
from regesta.entries.evidence import Evidence
from regesta.entries.judging import Verdict
from regesta.layout.marks import Marks
from regesta.nnet.devices import device
from regesta.nnet.marker import Marker
from regesta.nnet.model import to_arrays, to_tensors
from regesta.nnet.sequence import SequenceModel

_VERSION = 1


class Structure(nn.Module):
    def __init__(self, marker: Marker, sequence: SequenceModel) -> None:
        super().__init__()
        self.marker, self.sequence = marker, sequence

    def mark(self, seen: Array) -> Marks:
        return self.marker.mark(seen)

    def judge(self, evidence: Evidence, votes: Array, starts: Array) -> Verdict:
        return self.sequence.judge(evidence, votes, starts)

    def save(self, path: Path) -> None:
        halved = {name: weights.half() for name, weights in self.state_dict().items()}
        save_arrays(path, to_arrays(halved, "weights/") | {"version": _VERSION})

    @classmethod
    def load(cls, path: Path) -> "Structure":
        arrays, structure = load_arrays(path), cls(Marker(), SequenceModel())
        if arrays.get("version", _VERSION) != _VERSION:
            raise RegestaError(f"{path}: the networks of a later release; upgrade Regesta")
        try:
            structure.load_state_dict(to_tensors(arrays, "weights/"))
        except (KeyError, TypeError, ValueError, RuntimeError):
            raise RegestaError(f"{path}: not the networks for entries, or damaged ones") from None
        structure.marker.to(device())  # the sequence model is too small to gain by a GPU
        return structure.eval()
