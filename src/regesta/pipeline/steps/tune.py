"""Stage 7: the search weights that make the fewest errors on validation pages."""

from dataclasses import asdict, replace

from regesta.base.formats import write_versioned
from regesta.config.search import SearchConfig, TuningConfig, UtteranceConfig
from regesta.config.shared import Fillers
from regesta.corpus.datadir import NO_LABEL
from regesta.decode.decoder import Weights
from regesta.decode.lines import Decoders, greedy_words
from regesta.decode.tune import tune
from regesta.pipeline.reading import Utterances
from regesta.pipeline.step import MODEL, TUNING_GRAPH, VALID, Step
from regesta.pipeline.task import Task
from regesta.score.align import Utterance
from regesta.score.metrics import Scores, percent

STEP = Step(
    "Choose the optical scale and the penalties on validation lines.",
    stage=7,
    inputs=(MODEL, TUNING_GRAPH, VALID),
    parallel="threads",
)


def _report_greedy(task: Task, utterances: Utterances, signs: Fillers) -> None:
    """There is nothing to choose, but papers report the validation figures too."""
    scores, alphabet = Scores(), utterances.optical.topology.alphabet
    for u, joined in utterances.map(lambda *pair: pair, utterances.all, task.threads):
        found = [word.text for word in greedy_words(joined.scores, alphabet, signs.fillers)]
        scores.add(Utterance(u.key, u.words, u.labels, found, [NO_LABEL] * len(found)))
    rates = scores.rates(labelled=False)
    content = {"weights": asdict(Weights(1.0)), "validation_words": scores.edits["words"]}
    content |= {f"validation_{name}": round(rate, 2) for name, rate in rates.items()}
    write_versioned(task.out / "weights.json", "weights", content)
    task.notify(f"{task.out}: validation WER {rates['wer']:.2f}, CER {rates['cer']:.2f}")


def run(
    task: Task, config: TuningConfig, search: SearchConfig, pieces: UtteranceConfig, signs: Fillers
) -> None:
    model, graph, valid = task.inputs
    utterances = Utterances(model, valid, pieces)
    if utterances.greedy:
        return _report_greedy(task, utterances, signs)
    decoders = Decoders(graph / "tuning", replace(search, decoder="native"))  # it makes lattices
    sample = utterances.sample(config.tune_words)
    scale = utterances.optical.usual_scale
    # A network's scores are few and dear, so they are kept. A GMM's are many and cheap.
    dear = sample if utterances.optical.together else []
    kept = dict(utterances.map(lambda u, joined: (u.key, joined.scores), dear, task.threads))
    weights, errors = tune(
        lambda u: decoders[u.column],
        sample,
        lambda u: kept[u.key] if kept else utterances.joined([u])[0].scores,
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
