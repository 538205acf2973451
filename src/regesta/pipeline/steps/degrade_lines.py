"""Stage 2: degraded copies of the lines that some fold trains on.

The output holds images alone. `select_fold` gives a copy its original's text and page.
"""

from pathlib import Path

import numpy as np

from regesta.base.digests import seed_from
from regesta.base.errors import RegestaError
from regesta.base.progress import progress
from regesta.base.text import read_text
from regesta.config.image import DegradationConfig
from regesta.corpus.datadir import DataDir, write_table
from regesta.corpus.folds import spread
from regesta.image.degrade import MODELS, degrade
from regesta.image.files import read_grey
from regesta.image.sheet import write_sheet
from regesta.pipeline.line_images import ImageWriter
from regesta.pipeline.step import IMAGES, Input, Step
from regesta.pipeline.task import Task

STEP = Step(
    "Make a degraded copy of each training line.",
    stage=2,
    inputs=(Input("lines", 1, IMAGES), Input("folds", 0, ("folds.txt",))),
    parallel="shards",
)


def run(task: Task, config: DegradationConfig) -> None:
    names = ["original", *(f"{model}{level}" for model in MODELS for level in (1, 2, 3))]
    if config.degradation not in names:
        raise RegestaError(f"degradation is {config.degradation!r}, not one of: {' '.join(names)}")
    rows = map(str.split, read_text(task.inputs[1] / "folds.txt").splitlines())
    pages = {page for _, part, *listed in rows if part == "train" for page in listed}
    data, writer = DataDir.read(task.inputs[0]).of_pages(pages), ImageWriter(task)

    def copy(key: str, name: str) -> np.ndarray:
        image = read_grey(Path(data["images.scp"][key]))
        random = np.random.default_rng(seed_from(config.seed, name, key))
        return image if name == "original" else degrade(image, name, random)

    for key in progress(task.share(data.keys), "lines"):
        writer.add(key, copy(key, config.degradation))
    writer.close()
    if task.shard == 0:
        write_table(task.out / "utt2spk", data["utt2spk"])
        shown = [
            (f"{key} {name}", copy(key, name)) for key in spread(data.keys, 2) for name in names
        ]
        write_sheet(task.out / "sheet.png", shown)
