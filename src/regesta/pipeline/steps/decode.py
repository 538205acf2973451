"""Stage 7: hypotheses, their labels and a ctm with pixels for time."""

from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.files import write_lines
from regesta.base.formats import read_versioned
from regesta.base.text import read_text
from regesta.config.search import SearchConfig, UtteranceConfig
from regesta.config.shared import Fillers
from regesta.corpus.datadir import Sentence, write_table
from regesta.decode.decoder import Weights, Word
from regesta.decode.lines import Decoders, greedy_words
from regesta.decode.utterance import JoinedLines
from regesta.image.files import describe_image
from regesta.pipeline.reading import Utterances
from regesta.pipeline.step import FEATURES, GRAPH, MODEL, TEXT, WEIGHTS, Input, Step
from regesta.pipeline.task import Task
from regesta.score.align import Utterance
from regesta.score.details import write_utterances

STEP = Step(
    "Recognise and label. With <train>, a labeller that learns from it revises the result.",
    stage=7,
    inputs=(
        MODEL,
        GRAPH,
        WEIGHTS,
        Input("data", 3, TEXT + FEATURES),
        Input("train", 0, TEXT, carries=False),
    ),
    optional=1,
    parallel="threads",
)


def run(task: Task, search: SearchConfig, pieces: UtteranceConfig, signs: Fillers) -> None:
    model, graph, tuned, test = task.inputs[:4]
    revise = None
    if train := task.optional(4):
        from regesta.pipeline.second_pass import Revision  # which most recipes do without

        revise = Revision(train)
    utterances = Utterances(model, test, pieces)
    known = set(read_text(graph / "known.txt").split())
    decoders, data = Decoders(graph, search), utterances.data
    weights = Weights(**read_versioned(tuned / "weights.json", "weights")["weights"])

    def recognise(utterance: Sentence, joined: JoinedLines) -> list[list[Word]]:
        scores = joined.scores
        if utterances.greedy:
            words = greedy_words(scores, utterances.optical.topology.alphabet, signs.fillers)
        else:
            try:
                words = decoders[utterance.column].decode(scores, weights)
            except RegestaError as error:
                raise RegestaError(f"{utterance.key}: {error}") from None
        widths = [describe_image(Path(data["images.scp"][line]))[0] for line in utterance.lines]
        lines = joined.by_line(joined.written(words), widths)
        return (
            revise(lines, joined, utterances.optical.topology, utterance.column)
            if revise
            else lines
        )

    results, ctm = [], []
    decoded = utterances.map(recognise, utterances.all, task.threads)
    for u, lines in zip(utterances.all, decoded, strict=True):
        found = [word for line in lines for word in line]
        texts, labels = [word.text for word in found], [word.label for word in found]
        results.append(
            Utterance(u.key, u.words, u.labels, texts, labels, [w in known for w in u.words])
        )
        for key, line in zip(u.lines, lines, strict=True):
            ctm += [f"{key} 1 {word.start} {word.end - word.start} {word.text}" for word in line]
    write_utterances(task.out, results)
    write_lines(task.out / "ctm", ctm)
    write_table(task.out / "records", {r.key: " ".join(r.lines) for r in data.sentences()})
    write_table(task.out / "utt2spk", data["utt2spk"])
    write_table(task.out / "images.scp", data["images.scp"])
    if empty := [result.key for result in results if not result.found]:
        task.notify(
            f"{task.out}: {len(empty)} utterances gave no words and count as empty, such as "
            f"{empty[0]}"
        )
