"""Regesta against Kaldi's C++, in turn, on one core, with the same features, model and graph."""

import argparse
import json
import os
import resource
import statistics
import subprocess
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from kaldialign import edit_distance

from regesta.base.arrays import Array
from regesta.base.files import read_json, write_json
from regesta.config.features import FeatureConfig
from regesta.config.gmm import AlignmentConfig
from regesta.corpus.datadir import DataDir
from regesta.corpus.folds import spread
from regesta.decode.decoder import Decoder, Weights
from regesta.features import extract
from regesta.features.archive import read_matrix
from regesta.graph.compose import Graph
from regesta.graph.fst import Fst, PackedFst
from regesta.hmm import trellis
from regesta.hmm.gaussians import score_all
from regesta.hmm.model import Gmm
from regesta.hmm.statistics import Alignment, gather
from regesta.image.degrade import MODELS, degrade
from regesta.image.files import read_grey

ROOT = Path(__file__).resolve().parents[1]
SEARCHES = [(8, 150), (10, 300), (12, 300), (14, 600), (17, 600), (20, 1200)]  # beam, max_active
WER_TOLERANCE = 0.5


def median_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats + 1):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return statistics.median(times[1:])  # the first run loads the compiled code


def chain_graph(model: Gmm, units: Array, how: Alignment) -> Fst:
    states, moves = model.chain(units, how.space_probability)
    rows = [(0, i + 1, states[i] + 1, 0, -np.log(moves[i, trellis.START])) for i in (0, 1)]
    for i, step in zip(*np.nonzero(moves[:, : trellis.END]), strict=True):
        rows.append((i + 1, i + step + 1, states[i + step] + 1, 0, -np.log(moves[i, step])))
    return Fst.build(
        rows,
        {int(i) + 1: -np.log(moves[i, trellis.END]) for i in np.flatnonzero(moves[:, trellis.END])},
    )


class Case:
    def __init__(self, work: Path) -> None:
        system, data = work / "exp/gmm_prhlt_none/fold0", work / "data/prhlt_none/fold0"
        self.model, search = Gmm.load(system / "model/final.npz"), system / "word_closed_line"
        self.graph = Graph.read(search / "graph/tuning")
        self.weights = Weights(**read_json(search / "tune/weights.json")["weights"])
        self.how = Alignment(AlignmentConfig().train_beam, AlignmentConfig().space_probability)
        self.data, valid = DataDir.read(data / "train"), DataDir.read(data / "valid")
        self.train = [
            (
                key,
                self._frames(self.data, key),
                np.array(self.model.alphabet.encode(self.data.ink(key))),
            )
            for key in spread(self.data.keys, 100)
        ]
        self.valid = [
            (self._frames(valid, key), valid.words(key)) for key in spread(valid.keys, 70)
        ]

    def _frames(self, data: DataDir, key: str) -> Array:
        return self.model.transform(read_matrix(data["feats.scp"][key]))

    def scores(self, frames: Array) -> Array:
        return np.asarray(score_all(frames, self.model.weights, self.model.sizes))

    def run_peer(self, folder: Path) -> Any:
        fst, scale = self.graph.fst, self.weights.optical_scale
        arcs, states = fst.arcs.copy(), fst.states.copy()
        # Kaldi's plain decodable has no scale, so the graph takes its inverse.
        arcs["cost"] = (
            arcs["cost"] + Decoder(self.graph, 1, 1).penalties(self.weights)[arcs["output"]]
        ) / scale
        states["final"] /= scale
        PackedFst(fst.start, states, arcs).unpacked().write_vector(folder / "graph.fst")
        arrays: dict[str, Any] = {
            name: getattr(self.model, name).astype(np.float32)
            for name in ("priors", "means", "variances")
        }
        for index, (_, frames, units) in enumerate(self.train):
            arrays[f"train{index}"] = frames
            chain_graph(self.model, units, self.how).write_vector(folder / f"chain{index}.fst")
        arrays |= {f"valid{n}": frames for n, (frames, _) in enumerate(self.valid)}
        np.savez(folder / "case.npz", **arrays)
        write_json(
            folder / "case.json",
            {
                "train": len(self.train),
                "valid": len(self.valid),
                "scale": scale,
                "searches": SEARCHES,
            },
        )
        subprocess.run(
            [ROOT / "tools/venv-kaldi/bin/python", "-P", ROOT / "bench/kaldi_peer.py", folder],
            check=True,
        )
        return json.loads((folder / "peer.json").read_text())

    def wer(self, outputs: Sequence[Sequence[int]]) -> float:
        decoder, errors = Decoder(self.graph, 1, 1), 0
        for (_, words), labels in zip(self.valid, outputs, strict=True):
            errors += edit_distance(
                words, [w.text for w in decoder.words([(n, 0) for n in labels])]
            )["total"]
        return 100 * errors / sum(len(words) for _, words in self.valid)

    def decode(self, decoder: Decoder) -> list[list[int]]:
        return [
            decoder.best_path(self.scores(x), self.weights)[0][:, 0].tolist() for x, _ in self.valid
        ]


def row(name: str, ours: float, theirs: float, note: str) -> None:
    print(
        f"  {name:<16} Regesta {ours:6.3f} s   Kaldi {theirs:6.3f} s   ratio "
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


def compare(case: Case, folder: Path) -> None:
    model, peer = case.model, case.run_peer(folder)
    difference = np.abs(case.scores(case.train[0][1])[::20] - peer["scores"]).max()
    if difference > 0.01:
        raise SystemExit(f"the two compute different likelihoods: up to {difference} apart")
    print(
        f"  {len(model.sizes)} states, {model.sizes.sum()} Gaussians; likelihoods agree "
        f"within {difference:.1e}"
    )
    ours = median_seconds(lambda: gather(model, case.train, case.how))
    row(
        "training pass",
        ours,
        peer["pass"]["seconds"],
        f"Baum-Welch, beam {case.how.beam:g}; Viterbi, beam {peer['pass']['beam']}",
    )

    decoders = [Decoder(case.graph, *limits) for limits in SEARCHES]
    own = [(median_seconds(partial(case.decode, d)), case.wer(case.decode(d))) for d in decoders]
    theirs = [(run["seconds"], case.wer(run["outputs"])) for run in peer["decodings"]]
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
    print(
        "  peak memory      Regesta "
        f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB   Kaldi "
        f"{peer['megabytes']:.0f} MB"
    )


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
        compare(case, options.work / "peer")
    line_rates(case.data)


if __name__ == "__main__":
    main()
