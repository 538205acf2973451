"""Transducers as NumPy arrays, exchanged with OpenFst through its `const` file format."""

import struct
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from regesta.base.arrays import Array
from regesta.base.errors import RegestaError
from regesta.base.files import atomic

_MAGIC = struct.pack("<ii5si8s", 2125659606, 5, b"const", 8, b"standard")
_HEADER = struct.Struct("<iiQqqq")  # version, flags, properties, start, states, arcs
ARC = np.dtype([("input", "<i4"), ("output", "<i4"), ("cost", "<f4"), ("target", "<i4")])
STATE = np.dtype(
    [("final", "<f4"), ("first", "<u4"), ("arcs", "<u4"), ("silent", "<u4"), ("mute", "<u4")]
)


def make_arcs(inputs: Any, outputs: Any, costs: Any, targets: Any) -> Array:
    arcs = np.empty(len(targets), ARC)
    arcs["input"], arcs["output"], arcs["cost"], arcs["target"] = inputs, outputs, costs, targets
    return arcs


@dataclass
class PackedFst:
    """Arcs grouped by state, those that read nothing first: the layout of the file."""

    start: int
    states: Array
    arcs: Array

    def write(self, path: Path) -> None:
        with atomic(path) as scratch, scratch.open("wb") as stream:
            stream.write(
                _MAGIC + _HEADER.pack(2, 0, 1, self.start, len(self.states), len(self.arcs))
            )
            stream.write(self.states.data)
            stream.write(self.arcs.data)

    @classmethod
    def read(cls, path: Path) -> "PackedFst":
        damaged = RegestaError(f"{path}: truncated or damaged; rerun the stage that made it")
        with path.open("rb") as stream:
            head = stream.read(len(_MAGIC) + _HEADER.size)
            if not head.startswith(_MAGIC) or len(head) < len(_MAGIC) + _HEADER.size:
                raise damaged
            *_, start, count, arc_count = _HEADER.unpack_from(head, len(_MAGIC))
            size = len(head) + count * STATE.itemsize + arc_count * ARC.itemsize
            if min(count, arc_count) < 0 or size != path.stat().st_size:
                raise damaged
            states, arcs = np.fromfile(stream, STATE, count), np.fromfile(stream, ARC, arc_count)
        # The decoder checks no bounds.
        ends = states["first"].astype(np.int64) + np.maximum(states["arcs"], states["silent"])
        targets = arcs["target"].view(np.uint32)
        if count and (not 0 <= start < count or ends.max() > arc_count or (targets >= count).any()):
            raise damaged
        return cls(start, states, arcs)

    def unpacked(self) -> "Fst":
        sources = np.repeat(np.arange(len(self.states), dtype=np.int32), self.states["arcs"])
        return Fst(self.start, self.states["final"].copy(), sources, self.arcs)

    def to_kaldi(self) -> Any:
        import kaldifst

        with tempfile.TemporaryDirectory() as folder:
            self.write(Path(folder, "graph.fst"))
            return kaldifst.StdVectorFst(kaldifst.StdConstFst.read(f"{folder}/graph.fst"))


@dataclass
class Fst:
    """Arcs in any order. A state that is not final has an infinite final cost."""

    start: int
    finals: Array
    sources: Array
    arcs: Array

    @classmethod
    def build(
        cls, rows: Iterable[tuple[int, int, int, int, float]], finals: Mapping[int, float]
    ) -> "Fst":
        """From (source, target, input, output, cost) rows; state 0 is the start."""
        table = np.array(list(rows), np.float64).reshape(-1, 5)
        costs = np.full(1 + int(max(table[:, :2].max(initial=0), *finals, 0)), np.inf, np.float32)
        costs[list(finals)] = list(finals.values())
        arcs = make_arcs(table[:, 2], table[:, 3], table[:, 4], table[:, 1])
        return cls(0, costs, table[:, 0].astype(np.int32), arcs)

    @classmethod
    def from_kaldi(cls, fst: Any) -> "Fst":
        import kaldifst

        with tempfile.TemporaryDirectory() as folder:
            if not kaldifst.StdConstFst(fst).write(f"{folder}/graph.fst"):
                raise RegestaError(f"{folder}: cannot write a scratch file; is the disk full?")
            return PackedFst.read(Path(folder, "graph.fst")).unpacked()

    def packed(self) -> PackedFst:
        silent, count = self.arcs["input"] == 0, len(self.finals)
        states = np.empty(count, STATE)
        states["final"] = self.finals
        states["arcs"] = np.bincount(self.sources, minlength=count)
        states["first"] = np.cumsum(states["arcs"]) - states["arcs"]
        states["silent"] = np.bincount(self.sources[silent], minlength=count)
        states["mute"] = np.bincount(self.sources[self.arcs["output"] == 0], minlength=count)
        order = np.argsort(2 * self.sources + ~silent, kind="stable")
        return PackedFst(self.start, states, self.arcs.take(order))

    def write_vector(self, path: Path) -> None:
        """As a `vector` FST sorted by input, which is what Kaldi expects in a lang directory."""
        import kaldifst

        fst = self.packed().to_kaldi()
        kaldifst.arcsort(fst, "ilabel" if path.stem == "G" else "olabel")
        with atomic(path) as scratch:
            if not fst.write(str(scratch)):
                raise RegestaError(f"{path}: cannot be written; is the disk full?")


def splice(top: Fst, calls: Array, parts: Mapping[int, Fst], keep_input: bool = False) -> Fst:
    """Replace each arc whose entry in `calls` names a part by a path through that part.

    Arcs that call one part and lead to one state share a copy of it.
    """
    arcs = top.arcs.copy()
    all_arcs, sources, count = [arcs], [top.sources], len(top.finals)
    for name, part in parts.items():
        calling = np.flatnonzero(calls == name)
        targets, copies = np.unique(arcs["target"][calling], return_inverse=True)
        offsets = count + len(part.finals) * np.arange(len(targets), dtype=np.int32)
        arcs["target"][calling] = offsets[copies] + part.start
        if not keep_input:
            arcs["input"][calling] = 0
        ends = np.flatnonzero(np.isfinite(part.finals)).astype(np.int32)
        for target, offset in zip(targets, offsets, strict=True):
            copy = part.arcs.copy()
            copy["target"] += offset
            all_arcs += [copy, make_arcs(0, 0, part.finals[ends], np.full(len(ends), target))]
            sources += [part.sources + offset, ends + offset]
        count += len(part.finals) * len(targets)
    finals = np.pad(top.finals, (0, count - len(top.finals)), constant_values=np.inf)
    return Fst(top.start, finals, np.concatenate(sources), np.concatenate(all_arcs))
