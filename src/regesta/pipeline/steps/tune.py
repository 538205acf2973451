"""Stage 7: the search weights that make the fewest errors on validation pages."""

from dataclasses import asdict, replace

from regesta.base.formats import write_versioned
from regesta.config.search import SearchConfig, TuningConfig, UtteranceConfig
from regesta.decode.decoder import Weights
from regesta.decode.lines import Decoders
from regesta.decode.tune import tune
from regesta.pipeline.reading import Utterances
from regesta.pipeline.step import (
    MODEL,
    TUNING_GRAPH,
    VALID,
    Step,
)
from regesta.pipeline.task import Task
from regesta.score.metrics import percent

STEP = Step(
    "Choose the optical scale and the penalties on validation lines.",
    stage=7,
    inputs=(MODEL, TUNING_GRAPH, VALID),
    parallel="threads",
)


def run(task: Task, config: TuningConfig, search: SearchConfig, pieces: UtteranceConfig) -> None:
    model, graph, valid = task.inputs
    utterances = Utterances(model, valid, pieces)
    if utterances.greedy:
        write_versioned(task.out / "weights.json", "weights", {"weights": asdict(Weights(1.0))})
        return
    decoders = Decoders(graph / "tuning", replace(search, decoder="native"))  # it makes lattices
    sample = utterances.sample(config.tune_words)
    scale = utterances.optical.usual_scale
    weights, errors = tune(
        lambda u: decoders[u.column],
        sample,
        lambda u: utterances.scores(u)[0],
        scale,
        config,
        task.threads,
    )
    words = sum(len(utterance.words) for utterance in sample)
    content = {
        "weights": asdict(weights),
        "validation_words": words,
        "validation_wer": round(percent(errors, words), 2),
    }
    write_versioned(task.out / "weights.json", "weights", content)
    print(f"validation WER {percent(errors, words):.2f}")
