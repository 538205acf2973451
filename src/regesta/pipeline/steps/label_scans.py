"""Stage 9: lines of untranscribed scans, with a model's own reading for their text."""

from pathlib import Path

from regesta.app.given_text import given_lines
from regesta.app.page_reader import PageReader
from regesta.app.sources import Source, find_sources
from regesta.base.errors import RegestaError
from regesta.base.files import write_lines
from regesta.base.progress import progress
from regesta.config.network import SelfTrainingConfig
from regesta.corpus.datadir import DataDir, combine
from regesta.corpus.direction import swapped
from regesta.corpus.folds import spread
from regesta.corpus.model import ASIDE, Line
from regesta.corpus.prepare import make_id
from regesta.image.normalise import normalise_scan
from regesta.image.pages import read_scan
from regesta.page.transcript import ReadLine, Transcript
from regesta.pipeline.line_images import ImageWriter
from regesta.pipeline.step import IMAGES, Input, Step
from regesta.pipeline.task import Task

STEP = Step(
    "Read some <scans> that are no pages of <all>, and add their surest lines to <train>.",
    stage=9,
    inputs=(
        Input("packed", 8, ("model.json",), carries=False),
        Input("scans", 0, ("*",), carries=False),
        Input("all", 0, ("utt2spk", "images.scp"), carries=False),
        Input("train", 3, ("ink|text", *IMAGES)),
    ),
    heavy=True,
)


def surest(lines: list[ReadLine], share: float) -> list[ReadLine]:
    """Of each column alike, or short and easy cells would crowd out the names."""
    kept: list[ReadLine] = []
    for column in dict.fromkeys(line.column for line in lines):
        own = [n for n in lines if n.column == column and n.words and n.role != ASIDE]
        own.sort(key=lambda line: -sum(word.confidence for word in line.words) / len(line.words))
        kept += own[: round(share * len(own))]
    return kept


def _add_lines(
    reader: PageReader, read: Transcript, page: str, share: float, writer: ImageWriter
) -> dict[str, str]:
    """Writes their images. Returns their text."""
    (scan,), kept, texts = read.scans, surest(read.lines, share), {}
    pixels = read_scan(Path(scan.image), scan.frame, scan.size, reader.lines.channel, scan.turn)
    shapes = [Line(n.id, polygon=n.polygon, baseline=n.baseline) for n in read.lines]
    normals = normalise_scan(pixels, shapes, scan.size, reader.lines) if kept else []
    for number, (line, normal) in enumerate(zip(read.lines, normals, strict=False)):
        if line in kept:
            key, words = f"{page}-{number:04d}", line.text.split()
            texts[key] = " ".join(swapped(words) if reader.right_to_left else words)
            writer.add(key, normal.image)
    return texts


def _add_given_lines(
    reader: PageReader, source: Source, page: str, writer: ImageWriter
) -> dict[str, str]:
    """As `_add_lines`, with the text that another recogniser left in the page's file."""
    texts = {}
    for number, (text, image) in enumerate(given_lines(source, reader.lines)):
        texts[f"{page}-{number:04d}"] = text
        writer.add(f"{page}-{number:04d}", image)
    return texts


def run(task: Task, config: SelfTrainingConfig) -> None:
    model, scans, everything, train = task.inputs
    transcribed, reader, writer = DataDir.read(everything), PageReader(model), ImageWriter(task)
    images = {Path(path).resolve() for path in set(transcribed["images.scp"].values())}
    known = transcribed.pages()
    sources, skipped = find_sources([scans], task.out)
    new = []
    for source in sources:
        image = Path((source.images or source.files)[0])
        if source.kind == "lines":
            skipped.append(f"{image}: self-training reads scans of whole pages, not line images")
        elif not source.frame and image.resolve() in images:
            continue
        elif make_id(source.pages[0]) in known:
            skipped.append(f"{image}: left out, as a transcribed page is called {source.pages[0]}")
        else:
            new.append(source)
    tables: dict[str, dict[str, str]] = {"text": {}, "utt2spk": {}}
    for number, source in enumerate(progress(spread(new, config.unlabelled_pages), "scans")):
        page = f"unlabelled{number:04d}"
        try:
            if config.keep_text:
                texts = _add_given_lines(reader, source, page, writer)
            else:
                read = reader.read(source, task.out)[0]
                texts = _add_lines(reader, read, page, config.confident_share, writer)
        except RegestaError as error:
            skipped.append(str(error))
            continue
        tables["text"] |= texts
        tables["utt2spk"] |= dict.fromkeys(texts, page)
    if not tables["text"]:
        cause = skipped[0] if skipped else "it has no scan with writing but the transcribed pages"
        raise RegestaError(f"{scans}: nothing for self-training: {cause}")
    tables |= {"images.scp": writer.paths, "images.sum": writer.digests, "ink": tables["text"]}
    true = DataDir.read(train)
    own = {name: true[name] for name in tables if name != "ink"}
    own["ink"] = {key: " ".join(true.ink(key)) for key in true.keys}
    combine([DataDir(own), DataDir(tables)]).write(task.out)
    write_lines(task.out / "skipped.txt", skipped)
    pages = len(set(tables["utt2spk"].values()))
    task.notify(f"{len(tables['text'])} model-labelled lines from {pages} scans", *skipped)
