"""Stage 8: figures and details; for the pooled folds, the people and a report of the errors."""

from regesta.base.files import write_lines
from regesta.config.plugins import UNLABELLED
from regesta.config.run import SystemConfig
from regesta.corpus.datadir import NO_LABEL, read_table
from regesta.pipeline.results import images_are_generated
from regesta.pipeline.step import Input, Step
from regesta.pipeline.task import Task
from regesta.score.details import read_utterances, write_scores

STEP = Step(
    "Score one decoding, or several pooled.",
    stage=8,
    inputs=(Input("decode", 7, ("ref.txt", "hyp.txt", "ref.labels?", "hyp.labels?", "ref.known")),),
    repeats=True,
)


def run(task: Task, config: SystemConfig) -> None:
    names = [folder.absolute().parent.parent.name for folder in task.inputs]
    if len(set(names)) < len(names):  # they are not a recipe's folds
        names = list(map(str, task.inputs))
    folds = dict(zip(names, map(read_utterances, task.inputs), strict=True))
    utterances = [utterance for fold in folds.values() for utterance in fold]
    records, images = (
        {key: value for folder in task.inputs for key, value in read_table(folder / name).items()}
        for name in ("records", "images.scp")
    )
    labelled = config.lm not in UNLABELLED
    labelled = labelled and any(label != NO_LABEL for u in utterances for label in u.labels)
    write_scores(task.out, utterances, records, labelled)
    write_lines(
        task.out / "ctm",
        (row for f in task.inputs for row in (f / "ctm").read_text("utf-8").splitlines()),
    )
    if config.fold == "all":
        from regesta.export.errors_report import write_errors_report

        write_errors_report(task.out, folds, records, images, labelled, images_are_generated())
    if labelled and config.fold == "all":
        from regesta.pipeline.decoded_people import write_decoded_people

        write_decoded_people(task.out / "people.csv", task.inputs, utterances, records, images)
