"""Stage 3: features into ark/scp, and each page's mean and variance statistics."""

from collections.abc import Iterator
from pathlib import Path

from regesta.base.arrays import Array
from regesta.base.digests import digest
from regesta.base.progress import progress
from regesta.config.features import FeatureConfig
from regesta.corpus.datadir import lines_by_page, read_table, write_table
from regesta.features import extract
from regesta.features.archive import cmvn_statistics, write_archive
from regesta.image.files import read_grey
from regesta.pipeline.linked_tables import link_tables
from regesta.pipeline.step import IMAGES, Input, Step
from regesta.pipeline.task import Task

STEP = Step(
    "Extract features.",
    stage=3,
    inputs=(Input("lines", 1, IMAGES),),
    parallel="shards",
    plugins="features/{features}.py",
)


def run(task: Task, config: FeatureConfig) -> None:
    images = read_table(task.inputs[0] / "images.scp")
    pages = task.share(list(lines_by_page(read_table(task.inputs[0] / "utt2spk")).items()))
    statistics: dict[str, Array] = {}
    digests = {}

    def matrices() -> Iterator[tuple[str, Array]]:
        for page, keys in progress(pages, "pages"):
            for key in keys:
                frames = extract(read_grey(Path(images[key])), config)
                statistics[page] = statistics.get(page, 0) + cmvn_statistics(frames)
                digests[key] = digest(frames.tobytes())
                yield key, frames

    number = task.shard + 1
    write_table(
        task.shard_file("feats.scp"), write_archive(task.out / f"feats.{number}.ark", matrices())
    )
    write_table(
        task.shard_file("cmvn.scp"),
        write_archive(task.out / f"cmvn.{number}.ark", statistics.items()),
    )
    write_table(task.shard_file("feats.sum"), digests)
    if task.shard == 0:
        link_tables(task.inputs[0], task.out, ("images.scp", "images.sum"))
