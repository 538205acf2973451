"""Kaldi ark/scp files of float matrices."""

import struct
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from kaldiio.matio import read_matrix_or_vector, write_array

from regesta.base.arrays import Array
from regesta.base.errors import RegestaError
from regesta.base.files import atomic


def write_archive(path: Path, matrices: Iterable[tuple[str, Array]]) -> dict[str, str]:
    """Write an ark file and return the rows of its scp file."""
    places, absolute = {}, path.resolve()
    with atomic(path) as scratch, scratch.open("wb") as stream:
        for key, matrix in matrices:
            stream.write(f"{key} ".encode())
            places[key] = f"{absolute}:{stream.tell()}"
            write_array(stream, matrix)
    return places


def read_matrix(place: str) -> Array:
    """Read `file:offset`. Unlike `kaldiio.load_mat` this runs no pipe and loads no pickle."""
    path, _, offset = place.rpartition(":")
    if not (offset.isascii() and offset.isdigit()):
        raise RegestaError(f"{place}: expected FILE:OFFSET in an scp file")
    with open(path, "rb") as stream:
        stream.seek(int(offset))
        try:
            matrix = np.asarray(read_matrix_or_vector(stream))
            if matrix.ndim == 2:
                return matrix
        except (AssertionError, ValueError, struct.error, MemoryError, OverflowError):
            pass
    raise RegestaError(f"{path}: truncated or damaged at byte {offset}; rerun stage 3")


def cmvn_statistics(frames: Array) -> Array:
    """Kaldi's layout: sums and the count, then sums of squares."""
    sums = [frames.sum(0, dtype=np.float64), np.square(frames).sum(0, dtype=np.float64)]
    return np.column_stack([sums, [len(frames), 0]])
