"""Stage 7: the search weights that make the fewest errors on validation pages."""

from dataclasses import asdict

from regesta.base.formats import write_versioned
from regesta.decode.decoder import Decoder, Weights
from regesta.decode.tune import tune
from regesta.graph.compose import Graph
from regesta.pipeline.reading import Utterances
from regesta.pipeline.task import Task
from regesta.score.metrics import percent


def run(task: Task) -> None:
    (model, graph, valid), settings = task.inputs, task.settings
    utterances = Utterances(model, valid, settings)
    if utterances.greedy:
        write_versioned(task.out / "weights.json", "weights", {"weights": asdict(Weights(1.0))})
        return
    decoder = Decoder(
        Graph.read(graph / "tuning"), settings.number("beam"), settings.integer("max_active")
    )
    sample = utterances.sample(settings.integer("tune_words"))
    scale = utterances.optical.usual_scale
    weights, errors = tune(
        decoder, sample, lambda u: utterances.scores(u)[0], scale, settings, task.threads
    )
    words = sum(len(utterance.words) for utterance in sample)
    content = {
        "weights": asdict(weights),
        "validation_words": words,
        "validation_wer": round(percent(errors, words), 2),
    }
    write_versioned(task.out / "weights.json", "weights", content)
    print(f"validation WER {percent(errors, words):.2f}")
