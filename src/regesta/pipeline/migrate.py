"""Bringing a work directory of release 1 up to date without training anything again."""

import shutil
from collections.abc import Mapping
from pathlib import Path

from regesta.pipeline.provenance import amend, read_record


def _repoint(output: Path, moves: Mapping[str, str]) -> None:
    def moved(path: str) -> str:
        for old, new in moves.items():
            if Path(path).is_relative_to(old):
                return new + path.removeprefix(old)
        return path

    if record := read_record(output):
        arguments = [moved(path) for path in record["arguments"]]
        inputs = {moved(path): digest for path, digest in record["inputs"].items()}
        amend(output, {"arguments": arguments, "inputs": inputs})


def separate_aligner(fold: str) -> None:
    """Release 1 kept a network's aligner where the GMM baseline is. Give the networks a copy."""
    old, new = Path(f"exp/gmm_prhlt_none/fold{fold}"), Path(f"exp/aligner/fold{fold}")
    if new.exists() or not all(read_record(old / name) for name in ("model", "alignments")):
        return
    copy = new.with_name(f".{new.name}")
    shutil.rmtree(copy, ignore_errors=True)
    moves = {str(old): str(new), f"data/prhlt_none/fold{fold}": f"data/aligner/fold{fold}"}
    for name in ("model", "alignments"):
        shutil.copytree(old / name, copy / name)
        _repoint(copy / name, moves)
    for model in Path("exp").glob(f"*/fold{fold}/model"):
        _repoint(model, {f"{old}/alignments": f"{new}/alignments"})
    copy.rename(new)  # last, so that a killed run starts again
