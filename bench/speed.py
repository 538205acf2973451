"""Regesta against kaldi-hmm-gmm, in turn, on one core, with the same features, model and graph.

That peer is a port of Kaldi's GMM code to Eigen, built with 128-bit instructions and no BLAS. So
Regesta is timed twice: with all that the processor has, and held to the same SSE4.2.
"""

import argparse
import json
import os
import platform
import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from bench.gmm_case import SEARCHES, Case, median_seconds
from regesta.base.arrays import Array
from regesta.base.files import write_json
from regesta.config.features import FeatureConfig
from regesta.corpus.datadir import DataDir
from regesta.corpus.folds import spread
from regesta.decode.decoder import Decoder
from regesta.features import extract
from regesta.graph.fst import Fst, PackedFst
from regesta.hmm import trellis
from regesta.hmm.model import Gmm
from regesta.hmm.statistics import Alignment
from regesta.image.degrade import MODELS, degrade
from regesta.image.files import read_grey

ROOT = Path(__file__).resolve().parents[1]
WER_TOLERANCE = 0.5
SSE42 = {
    "NUMBA_CPU_NAME": "nehalem",
    "NUMBA_CPU_FEATURES": "+sse4.2",
    "OPENBLAS_CORETYPE": "Nehalem",
}


def chain_graph(model: Gmm, units: Array, how: Alignment) -> Fst:
    states, moves = model.chain(units, how.space_probability)
    rows = [(0, i + 1, states[i] + 1, 0, -np.log(moves[i, trellis.START])) for i in (0, 1)]
    for i, step in zip(*np.nonzero(moves[:, : trellis.END]), strict=True):
        rows.append((i + 1, i + step + 1, states[i + step] + 1, 0, -np.log(moves[i, step])))
    return Fst.build(
        rows,
        {int(i) + 1: -np.log(moves[i, trellis.END]) for i in np.flatnonzero(moves[:, trellis.END])},
    )


def run_peer(case: Case, folder: Path) -> Any:
    fst, scale = case.graph.fst, case.weights.optical_scale
    arcs, states = fst.arcs.copy(), fst.states.copy()
    # Kaldi's plain decodable has no scale, so the graph takes its inverse.
    arcs["cost"] = (
        arcs["cost"] + Decoder(case.graph, 1, 1).penalties(case.weights)[arcs["output"]]
    ) / scale
    states["final"] /= scale
    PackedFst(fst.start, states, arcs).unpacked().write_vector(folder / "graph.fst")
    arrays: dict[str, Any] = {
        name: getattr(case.model, name).astype(np.float32)
        for name in ("priors", "means", "variances")
    }
    for index, (_, frames, units) in enumerate(case.train):
        arrays[f"train{index}"] = frames
        chain_graph(case.model, units, case.how).write_vector(folder / f"chain{index}.fst")
    arrays |= {f"valid{n}": frames for n, (frames, _) in enumerate(case.valid)}
    np.savez(folder / "case.npz", **arrays)
    write_json(
        folder / "case.json",
        {
            "train": len(case.train),
            "valid": len(case.valid),
            "scale": scale,
            "searches": SEARCHES,
        },
    )
    subprocess.run(
        [ROOT / "tools/venv-kaldi/bin/python", "-m", "bench.kaldi_peer", folder.resolve()],
        cwd=ROOT,
        check=True,
    )
    return json.loads((folder / "peer.json").read_text())


def run_ours(work: Path, variables: dict[str, str]) -> Any:
    command = [sys.executable, "-m", "bench.gmm_case", str(work)]
    return json.loads(subprocess.check_output(command, env=os.environ | variables))


def row(name: str, ours: float, theirs: float, note: str) -> None:
    print(
        f"  {name:<16} Regesta {ours:6.3f} s   peer {theirs:6.3f} s   ratio "
        f"{theirs / ours:4.1f}   {note}",
        flush=True,
    )


def gaussian_rates(case: Case) -> Array:
    """GFLOP/s of scoring and of a matrix product, timed in turn, and their ratio: medians."""
    frames, model = np.vstack([x for _, x, _ in case.train[:20]]), case.model
    square = np.ones((1500, 1500), np.float32)
    operations = 2 * len(frames) * model.sizes.sum() * model.weights.shape[2]
    rates = []
    for _ in range(11):
        scoring = operations / median_seconds(lambda: case.scores(frames), 1) / 1e9
        product = 2 * len(square) ** 3 / median_seconds(lambda: square @ square, 1) / 1e9
        rates.append((scoring, product, scoring / product))
    return np.asarray(np.median(rates, axis=0))


def compare(case: Case, work: Path) -> None:
    model, peer = case.model, run_peer(case, work / "peer")
    difference = np.abs(case.scores(case.train[0][1])[::20] - peer["scores"]).max()
    if difference > 0.01:
        raise SystemExit(f"the two compute different likelihoods: up to {difference} apart")
    print(
        f"  {len(model.sizes)} states, {model.sizes.sum()} Gaussians; likelihoods agree "
        f"within {difference:.1e}"
    )
    theirs = [(run["seconds"], case.wer(run["outputs"])) for run in peer["decodings"]]
    beams = f"Baum-Welch, beam {case.how.beam:g}; Viterbi, beam {peer['pass']['beam']}"
    held = {"held to SSE4.2": SSE42} if platform.machine() == "x86_64" else {}
    for name, variables in {"all instructions": {}, **held}.items():
        ours = run_ours(work, variables)
        print(
            f"  {name}; peak memory {ours['megabytes']} MB, and the peer's {peer['megabytes']} MB"
        )
        row("training pass", ours["pass"]["seconds"], peer["pass"]["seconds"], beams)
        own = [(run["seconds"], case.wer(run["outputs"])) for run in ours["decodings"]]
        goal = max(min(wer for _, wer in runs) for runs in (own, theirs)) + WER_TOLERANCE
        (a, own_wer), (b, their_wer) = (
            min(run for run in runs if run[1] <= goal) for runs in (own, theirs)
        )
        row("decoding", a, b, f"WER {own_wer:.2f} and {their_wer:.2f}")

    scoring, product, share = gaussian_rates(case)
    note = f"{share:.0%} of the matrix product's {product:.0f}"
    if forced := os.environ.get("OPENBLAS_CORETYPE"):
        note += f", which OPENBLAS_CORETYPE={forced} may slow"
    print(f"  all Gaussians    {scoring:.0f} GFLOP/s, {note}")


def line_rates(data: DataDir) -> None:
    paths = [Path(data["images.scp"][key]) for key in spread(data.keys, 100)]
    features = FeatureConfig(features="prhlt")
    work = {"stage 3": lambda image: extract(image, features)}
    work |= {
        f"{name} degradation": partial(degrade, name=f"{name}3", random=np.random.default_rng(0))
        for name in MODELS
    }
    for name, step in work.items():
        seconds = median_seconds(lambda step=step: [step(read_grey(path)) for path in paths])  # type: ignore[misc]
        print(f"{name}: {len(paths) / seconds:.0f} lines a second, reading included")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path)
    parser.add_argument("--saintgall", type=Path, help="use this corpus, not the embedded default")
    options = parser.parse_args()
    recipe = ROOT / "egs" / ("saintgall" if options.saintgall else "esposalles") / "s5/run.sh"
    flags = (
        "--folds 0 --stop-stage 7 --features prhlt --lms word --level line --augment none "
        "--mmi-iterations 0 "
        "--frames-per-gaussian 4 --tune-words 500"
    )
    for gaussians in ("16", "64"):
        corpus = ["--corpus", options.saintgall] if options.saintgall else []
        subprocess.run(
            [recipe, *corpus, "--work", options.work, "--gaussians", gaussians, *flags.split()],
            check=True,
        )
        print(f"up to {gaussians} Gaussians a state")
        case = Case(options.work)
        compare(case, options.work)
    line_rates(case.data)


if __name__ == "__main__":
    main()
