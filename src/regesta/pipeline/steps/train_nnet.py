"""Stage 5: a BLSTM or CRNN, and its learning curve."""

from regesta.base.files import write_lines
from regesta.corpus.datadir import DataDir
from regesta.export.plots import learning_curve
from regesta.nnet.train import Trainer, use_threads
from regesta.pipeline.task import Task


def run(task: Task) -> None:
    use_threads(task.threads)
    trainer = Trainer(
        DataDir.read(task.inputs[0]), DataDir.read(task.inputs[1]), task.optional(2), task.settings
    )
    model = trainer.train(task.out / "checkpoint.npz", task.fingerprint)
    model.save(task.out / "final.npz")
    model.topology(task.settings.text("optical")).write(task.out / "optical.json")
    rows = (
        f"{n} {loss:.4f} {cer:.2f}"
        for n, (loss, cer) in enumerate(zip(trainer.losses, trainer.errors, strict=True), 1)
    )
    write_lines(task.out / "learning.txt", ["epoch loss validation_cer", *rows])
    learning_curve(
        task.out / "learning.png",
        {"CTC loss a character": trainer.losses, "validation CER (%)": trainer.errors},
    )
