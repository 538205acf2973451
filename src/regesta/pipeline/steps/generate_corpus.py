"""Stage 0: a stand-in corpus, from a generator in local/."""

from regesta.base.resources import local_module
from regesta.pipeline.task import Task


def run(task: Task) -> None:
    generator = local_module("generators", task.settings.text("generator"))
    generator.generate(task.out, task.settings, task.shard, task.shards)
