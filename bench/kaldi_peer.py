"""kaldi-hmm-gmm on the case that bench.speed exports. It runs in tools/venv-kaldi."""

import json
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import kaldi_hmm_gmm as khg
import kaldifst
import numpy as np

from bench.memory import peak_megabytes

REPEATS = 3
BEAM_DELTA = 0.5  # Kaldi's default


def mixtures(priors: Any, means: Any, variances: Any) -> Any:
    model = khg.AmDiagGmm()
    for weights, mean, variance in zip(priors, means, variances, strict=True):
        used = weights > 0
        gmm = khg.DiagGmm(int(used.sum()), mean.shape[1])
        gmm.set_weights(weights[used])
        gmm.set_invvars_and_means(1 / variance[used], mean[used])
        gmm.compute_gconsts()
        model.add_pdf(gmm)
    return model


def read_graph(path: Path) -> Any:
    return kaldifst.StdConstFst(kaldifst.StdVectorFst.read(str(path)))


def median_seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(REPEATS):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return statistics.median(times)


def search(
    model: Any, graphs: list[Any], lines: list[Any], beam: float, max_active: int, scale: float = 1
) -> list[Any]:
    """Two calls a line, so Python's share is negligible. The caller reads the paths."""
    # The graph's costs are divided by `scale`, and so must both beams be.
    beams = {"beam": beam / scale, "beam_delta": BEAM_DELTA / scale}
    options, decoders = khg.FasterDecoderOptions(max_active=max_active, **beams), []
    for graph, frames in zip(graphs, lines, strict=True):
        decoders.append(khg.FasterDecoder(graph, options))
        decoders[-1].decode(khg.DecodableAmDiagGmmUnmapped(model, frames))
    return decoders


def read_path(decoder: Any) -> tuple[list[int], list[int], float]:
    if not decoder.reached_final():
        return [], [], float("inf")
    _, inputs, outputs, weight = kaldifst.get_linear_symbol_sequence(decoder.get_best_path()[1])
    return inputs, outputs, weight.value1 + weight.value2


def accumulation_seconds(model: Any, lines: list[Any], paths: list[list[int]]) -> float:
    accumulator = khg.AccumAmDiagGmm()
    accumulator.init(model, khg.GmmUpdateFlags.kGmmAll)
    pairs = [
        (x, s - 1)
        for frames, path in zip(lines, paths, strict=True)
        for x, s in zip(frames, path, strict=False)
    ]
    return median_seconds(
        lambda: [accumulator.accumulate_for_gmm(model, x, s, 1.0) for x, s in pairs]
    )


def viterbi_pass(model: Any, folder: Path, lines: list[Any]) -> dict[str, float]:
    """With the narrowest beam that finds the best path of 98 lines in 100."""
    graphs = [read_graph(folder / f"chain{n}.fst") for n in range(len(lines))]
    best = list(map(read_path, search(model, graphs, lines, 1000, 2**30)))
    for beam in (20, 30, 45, 70, 100, 150, 220):
        costs = (read_path(decoder)[2] for decoder in search(model, graphs, lines, beam, 2**30))
        if np.mean([cost <= path[2] + 0.1 for cost, path in zip(costs, best, strict=True)]) >= 0.98:
            break
    aligning = median_seconds(lambda: search(model, graphs, lines, beam, 2**30))
    paths = [path[0] for path in best]
    # Accumulation is one call a frame. The same calls on a model of no size are Python's share.
    nothing = mixtures(*(np.ones((model.num_pdfs, 1, *[1] * n), np.float32) for n in (0, 1, 1)))
    overhead = accumulation_seconds(nothing, [np.ascontiguousarray(x[:, :1]) for x in lines], paths)
    return {
        "seconds": aligning + accumulation_seconds(model, lines, paths) - overhead,
        "beam": beam,
    }


def main() -> None:
    folder = Path(sys.argv[1])
    case, arrays = json.loads((folder / "case.json").read_text()), np.load(folder / "case.npz")
    model = mixtures(arrays["priors"], arrays["means"], arrays["variances"])
    train, valid = (
        [arrays[f"{part}{n}"] for n in range(case[part])] for part in ("train", "valid")
    )
    graphs, decodings = [read_graph(folder / "graph.fst")] * len(valid), []
    for beam, max_active in case["searches"]:
        decode = partial(search, model, graphs, valid, beam, max_active, case["scale"])
        outputs = [read_path(decoder)[1] for decoder in decode()]
        decodings.append({"seconds": median_seconds(decode), "outputs": outputs})
    result = {
        "scores": [
            [model.log_likelihood(s, x) for s in range(model.num_pdfs)] for x in train[0][::20]
        ],
        "pass": viterbi_pass(model, folder, train),
        "decodings": decodings,
        "megabytes": peak_megabytes(),
    }
    (folder / "peer.json").write_text(json.dumps(result))


if __name__ == "__main__":
    main()
