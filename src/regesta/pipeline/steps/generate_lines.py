"""Stage 5 of the starting model: lines in fonts, and new text in the hands of real lines."""

from itertools import chain
from pathlib import Path

from regesta.base.resources import local_module
from regesta.config.corpus import GeneratorConfig
from regesta.corpus.datadir import DataDir, combine
from regesta.image.files import describe_image
from regesta.pipeline.line_images import ImageWriter
from regesta.pipeline.step import IMAGES, Input, Step
from regesta.pipeline.task import Task

STEP = Step(
    "Add generated lines to <train>. <model> says where its letters stand; it may be -.",
    stage=5,
    inputs=(
        Input("train", 3, ("ink|text", *IMAGES)),
        Input("model", 5, ("final.npz",), carries=False),
    ),
    plugins="local/start/*.py",
)


def run(task: Task, config: GeneratorConfig) -> None:
    lines, train = local_module("start", "lines"), DataDir.read(task.inputs[0])
    height = describe_image(Path(train["images.scp"][train.keys[0]]))[1]
    sources = []
    if config.fonts and config.font_lines:
        sources.append(lines.in_fonts(config.fonts, config.font_lines, height, config.seed))
    if (model := task.optional(1)) and config.spliced_lines:
        sources.append(lines.in_real_hands(train, model, config.spliced_lines, config.seed))
    writer, texts, pages = ImageWriter(task), {}, {}
    for number, (page, text, image) in enumerate(chain(*sources)):
        key = f"{page}-{number:06d}"
        texts[key], pages[key] = text, page
        writer.add(key, image)
    made = {"text": texts, "utt2spk": pages, "images.scp": writer.paths}
    combine([DataDir(made | {"images.sum": writer.digests}), train]).write(task.out)
    task.notify(f"{len(texts)} lines generated")
