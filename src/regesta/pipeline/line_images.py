"""The output of the steps that write one image a line."""

from regesta.base.arrays import Array
from regesta.base.digests import digest
from regesta.corpus.datadir import write_table
from regesta.image.files import write_image
from regesta.pipeline.linked_tables import link_tables
from regesta.pipeline.task import Task


class ImageWriter:
    def __init__(self, task: Task) -> None:
        self.task = task
        self.folder = (task.out / "images").resolve()
        self.digests: dict[str, str] = {}

    def add(self, key: str, image: Array) -> None:
        self.digests[key] = digest(write_image(self.folder / f"{key}.png", image))

    @property
    def paths(self) -> dict[str, str]:
        return {key: str(self.folder / f"{key}.png") for key in self.digests}

    def close(self) -> None:
        write_table(self.task.shard_file("images.scp"), self.paths)
        write_table(self.task.shard_file("images.sum"), self.digests)

    def link_text(self) -> None:
        link_tables(self.task.inputs[0], self.task.out)
