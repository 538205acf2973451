"""Training lines, read from disk on every pass so that memory does not grow with the corpus."""

import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from pathlib import Path
from typing import TypeVar

import numpy as np

from regesta.base.arrays import Array
from regesta.base.errors import RegestaError
from regesta.base.parallel import ordered_map
from regesta.corpus.alphabet import SPACE, Alphabet
from regesta.corpus.datadir import DataDir
from regesta.corpus.marks import is_run
from regesta.features.archive import read_matrix
from regesta.features.transform import Transform, normaliser

Result = TypeVar("Result")

_BYTES_A_VALUE = 4  # float32
_CHUNK = 48  # fixed, so that sums are added in the same order with any number of threads


class TrainingLines:
    def __init__(self, data: DataDir, alphabet: Alphabet, scratch: Path, threads: int) -> None:
        self.alphabet, self._places, self._cmvn = alphabet, data["feats.scp"], data["cmvn.scp"]
        self.runs = np.array([is_run(unit) for unit in alphabet.units])
        self.units = {
            key: self._without_spaces_at_runs(alphabet.encode(data.ink(key))) for key in data.keys
        }
        self.threads = threads
        self._file = tempfile.TemporaryFile(dir=scratch)  # noqa: SIM115 - see close()
        self._reading = threading.Lock()  # threads share the file's position
        self._transform: Transform | None = None
        self._extents: dict[str, tuple[int, int]] = {}
        self._prepared = 0
        self._size = len(self.normaliser().mean)

    def _without_spaces_at_runs(self, line: list[int]) -> Array:
        """Given the choice, the space would learn leader dots and their own model would not."""
        units = np.array(line)
        beside = self.runs[units[:-2]] | self.runs[units[2:]]
        return np.asarray(units[~np.pad(beside & (units[1:-1] == SPACE), 1)])

    def close(self) -> None:
        self._file.close()

    def raw(self, key: str) -> Array:
        frames = read_matrix(self._places[key])
        if frames.shape[1] != self._size:  # the kernels check no bounds
            raise RegestaError(f"{self._places[key]}: {key} has other features than cmvn.scp")
        return frames

    def normaliser(self) -> Transform:
        return normaliser(np.sum([read_matrix(place) for place in self._cmvn.values()], axis=0))

    def prepare(self, keys: Sequence[str], transform: Transform) -> None:
        """Transform these lines once, into a scratch file."""
        if transform is not self._transform:
            self._transform, self._extents, self._prepared = transform, {}, 0
        self._file.seek(self._prepared * transform.matrix.shape[1] * _BYTES_A_VALUE)
        missing = [key for key in keys if key not in self._extents]
        transformed = self.map(lambda chunk: [transform(self.raw(key)) for key in chunk], missing)
        for key, frames in zip(missing, chain.from_iterable(transformed), strict=True):
            self._extents[key] = (self._prepared, len(frames))
            self._prepared += len(frames)
            self._file.write(frames.data)
        self._file.flush()

    @property
    def prepared_frames(self) -> int:
        return self._prepared

    def stretch(self, start: int, count: int) -> Array:
        """Frames by their number, counted through the lines in the order of their preparing."""
        assert self._transform is not None
        frames = np.empty((count, self._transform.matrix.shape[1]), np.float32)
        with self._reading:
            self._file.seek(start * frames.shape[1] * _BYTES_A_VALUE)
            self._file.readinto(frames.data)
        return frames

    def frames(self, key: str) -> Array:
        return self.stretch(*self._extents[key])

    def read(self, keys: Sequence[str]) -> Iterator[tuple[str, Array, Array]]:
        return ((key, self.frames(key), self.units[key]) for key in keys)

    def map(self, work: Callable[[Sequence[str]], Result], keys: Sequence[str]) -> Iterator[Result]:
        """Run `work` on chunks of the keys, side by side."""
        chunks = (keys[start : start + _CHUNK] for start in range(0, len(keys), _CHUNK))
        return ordered_map(work, chunks, self.threads)
