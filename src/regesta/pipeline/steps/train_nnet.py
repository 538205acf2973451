"""Stage 5: a BLSTM or CRNN, and its learning curve."""

from regesta.base.errors import RegestaError
from regesta.base.files import write_lines
from regesta.config.features import FeatureConfig
from regesta.config.network import NetworkConfig
from regesta.corpus.datadir import DataDir
from regesta.export.plots import learning_curve
from regesta.nnet.train import Trainer, use_threads
from regesta.pipeline.step import Input, Step
from regesta.pipeline.task import Task

STEP = Step(
    "Train a network with CTC. <alignments> are of the training lines, or -.",
    stage=5,
    inputs=(
        Input("train", 3, ("ink|text", "images.sum|images.scp")),
        Input("valid", 3, ("text", "images.sum|images.scp")),
        Input("alignments", 5, ("characters.ctm",), carries=False),
    ),
    parallel="threads",
    heavy=True,
    uses_gpus=True,
    recomputes=(FeatureConfig,),
)


def run(task: Task, config: NetworkConfig, features: FeatureConfig) -> None:
    if config.optical == "gmm":
        raise RegestaError("name the network to train: --optical crnn or --optical blstm")
    use_threads(task.threads)
    trainer = Trainer(
        DataDir.read(task.inputs[0]),
        DataDir.read(task.inputs[1]),
        task.optional(2),
        config,
        features,
    )
    model = trainer.train(task.out / "checkpoint.npz", task.fingerprint)
    model.save(task.out / "final.npz")
    model.topology(config.optical).write(task.out / "optical.json")
    rows = (
        f"{n} {loss:.4f} {cer:.2f}"
        for n, (loss, cer) in enumerate(zip(trainer.losses, trainer.errors, strict=True), 1)
    )
    write_lines(task.out / "learning.txt", ["epoch loss validation_cer", *rows])
    learning_curve(
        task.out / "learning.png",
        {"CTC loss a character": trainer.losses, "validation CER (%)": trainer.errors},
    )
