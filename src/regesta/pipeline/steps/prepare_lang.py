"""Stage 4: a lang directory for testing, and one without the validation text for tuning."""

from regesta.base.digests import file_digest
from regesta.base.files import write_lines
from regesta.config.language import LanguageConfig
from regesta.corpus.datadir import DataDir, Sentence
from regesta.export.structure import describe_structure, draw_structure
from regesta.graph.lang import make_lang
from regesta.lm import kinds
from regesta.lm.arpa import write_arpa
from regesta.lm.segments import without_segment_contexts
from regesta.lm.text import Text
from regesta.pipeline.step import TEXT, Input, Step
from regesta.pipeline.task import Task

STEP = Step(
    "Estimate a language model and write a lang directory. <extra> lends its words, or is -.",
    stage=4,
    inputs=(Input("train", 0, TEXT), Input("valid", 0, TEXT), Input("extra", 0, TEXT)),
    plugins="lm/kinds/{lm}.py",
)


def _records(data: DataDir, kind: str) -> list[Sentence]:
    """Pages that have lost their tags would teach a class model that names are plain words."""
    return (kind not in ("word", "none") and data.tagged().sentences()) or data.sentences()


def run(task: Task, config: LanguageConfig) -> None:
    kind = config.lm
    train, valid = (_records(DataDir.read(path), kind) for path in task.inputs[:2])
    lender, closed = task.optional(2), config.vocab == "closed"
    extra = DataDir.read(lender).sentences() if lender and closed else []
    tuning = kinds.build(kind, Text(train, config, valid if closed else (), (train, valid)))
    make_lang(tuning).write(task.out / "tuning", for_kaldi=False)
    model = kinds.build(kind, Text(train + valid, config, extra, (train, valid)))
    make_lang(model).write(task.out)
    write_lines(
        task.out / "known.txt", sorted({word for record in train + valid for word in record.words})
    )
    parts = sorted(
        path
        for name in ("parts/*", "lexicon.txt", "words.txt", "lang.json")
        for path in task.out.rglob(name)
    )
    write_lines(
        task.out / "parts.sum", (f"{p.relative_to(task.out)} {file_digest(p)}" for p in parts)
    )
    if model.ngram:
        write_arpa(task.out / "lm.arpa", model.ngram)
    elif model.segmented:
        write_arpa(task.out / "lm.arpa", without_segment_contexts(model.segmented))
    if model.structure:
        write_lines(task.out / "structure.txt", describe_structure(model.structure))
        draw_structure(task.out / "structure.svg", model.structure)
    found = [model.about] * bool(model.about)
    if model.anchors:
        write_lines(task.out / "anchors.txt", model.anchors)
        found.insert(0, f"anchors {' '.join(model.anchors)}")
    if model.structure:
        found.append(f"drawn in {task.out / 'structure.svg'}")
    if found and kind != "mggi":
        task.notify(f"{kind}, {task.out.name}: {'; '.join(found)}")
