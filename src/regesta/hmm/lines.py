"""Training lines, read from disk on every pass so that memory does not grow with the corpus."""

import os
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from regesta.base.arrays import Array
from regesta.base.parallel import ordered_map
from regesta.corpus.alphabet import SPACE, Alphabet
from regesta.corpus.datadir import DataDir
from regesta.corpus.marks import is_run
from regesta.features.archive import read_matrix
from regesta.features.transform import Transform

_CHUNK = 48  # fixed, so that sums are added in the same order with any number of threads


class TrainingLines:
    def __init__(self, data: DataDir, alphabet: Alphabet, scratch: Path, threads: int) -> None:
        self.places = data["feats.scp"]
        self.runs = np.array([is_run(unit) for unit in alphabet.units])
        self.units = {
            key: self._without_spaces_at_runs(alphabet.encode(data.ink(key))) for key in data.keys
        }
        self.threads = threads
        self._file = tempfile.TemporaryFile(dir=scratch)  # noqa: SIM115 - see close()
        self._transform: Transform | None = None
        self._extents: dict[str, tuple[int, int]] = {}

    def _without_spaces_at_runs(self, line: list[int]) -> Array:
        """Given the choice, the space would learn leader dots and their own model would not."""
        units = np.array(line)
        beside = self.runs[units[:-2]] | self.runs[units[2:]]
        return np.asarray(units[~np.pad(beside & (units[1:-1] == SPACE), 1)])

    def close(self) -> None:
        self._file.close()

    def raw(self, key: str) -> Array:
        return read_matrix(self.places[key])

    def prepare(self, keys: Sequence[str], transform: Transform) -> None:
        """Transform these lines once, into a scratch file."""
        if transform is not self._transform:
            self._transform, self._extents = transform, {}
            self._file.seek(0)
        missing = [key for key in keys if key not in self._extents]
        transformed = ordered_map(lambda key: transform(self.raw(key)), missing, self.threads)
        for key, frames in zip(missing, transformed, strict=True):
            self._extents[key] = (self._file.tell(), len(frames))
            self._file.write(frames.tobytes())
        self._file.flush()

    def frames(self, key: str) -> Array:
        assert self._transform is not None
        offset, count = self._extents[key]
        frames = np.empty((count, self._transform.matrix.shape[1]), np.float32)
        os.preadv(self._file.fileno(), [frames.data], offset)
        return frames

    def chunks(self, keys: Sequence[str]) -> Iterator[Iterator[tuple[str, Array, Array]]]:
        for start in range(0, len(keys), _CHUNK):
            yield ((k, self.frames(k), self.units[k]) for k in keys[start : start + _CHUNK])
