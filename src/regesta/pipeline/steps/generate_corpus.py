"""Stage 0: a stand-in corpus, from a generator in local/."""

from regesta.base.resources import local_module
from regesta.config.corpus import GeneratorConfig
from regesta.pipeline.step import Step
from regesta.pipeline.task import Task

STEP = Step(
    "Write a stand-in corpus.",
    stage=0,
    inputs=(),
    parallel="shards",
    plugins="local/generators/*.py",
)


def run(task: Task, config: GeneratorConfig) -> None:
    generator = local_module("generators", config.generator)
    generator.generate(task.out, config, task.shard, task.shards)
