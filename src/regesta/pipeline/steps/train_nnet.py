"""Stage 5: a BLSTM or CRNN, and its learning curve."""

import numpy as np

from regesta.base.errors import RegestaError
from regesta.base.files import write_lines
from regesta.config.features import FeatureConfig
from regesta.config.network import NetworkConfig
from regesta.corpus.datadir import DataDir
from regesta.export.plots import learning_curve
from regesta.nnet.checkpoint import Checkpoint
from regesta.nnet.devices import device_name, use_threads
from regesta.nnet.fit import fit_recogniser
from regesta.nnet.train import Trainer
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
    print(f"training on {device_name()}", flush=True)
    train, valid = (DataDir.read(path) for path in task.inputs[:2])
    checkpoint = Checkpoint(task.out / "checkpoint.npz", task.fingerprint)
    if config.trainer == "steps":
        model, learner = fit_recogniser(train, valid, config, features, checkpoint)
        unit, (ends, errors) = "step", zip(*learner.validations, strict=True)
        losses = [float(np.mean(part)) for part in np.split(np.array(learner.losses), ends[:-1])]
    else:
        trainer = Trainer(train, valid, task.optional(2), config, features)
        model = trainer.train(checkpoint.path, checkpoint.key)
        unit, losses, errors = "epoch", trainer.losses, tuple(trainer.errors)
        ends = tuple(range(1, len(losses) + 1))
    model.save(task.out / "final.npz")
    model.topology(config.optical).write(task.out / "optical.json")
    rows = (f"{n} {loss:.4f} {cer:.2f}" for n, loss, cer in zip(ends, losses, errors, strict=True))
    write_lines(task.out / "learning.txt", [f"{unit} loss validation_cer", *rows])
    learning_curve(
        task.out / "learning.png",
        unit,
        ends,
        {"CTC loss a character": losses, "validation CER (%)": errors},
    )
