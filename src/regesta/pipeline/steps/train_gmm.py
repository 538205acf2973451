"""Stage 5: HMM-GMM character models."""

from regesta.base.files import write_lines
from regesta.config.gmm import GmmConfig
from regesta.config.shared import OpticalKind
from regesta.corpus.datadir import DataDir
from regesta.hmm.topo import write_topo
from regesta.hmm.train import Trainer
from regesta.optical import gmm_topology
from regesta.pipeline.step import TRAINING, Input, Step
from regesta.pipeline.task import Task

STEP = Step(
    "Train HMM-GMM character models.",
    stage=5,
    inputs=(Input("train", 3, TRAINING),),
    parallel="threads",
    implies=(OpticalKind(optical="gmm"),),
)


def run(task: Task, config: GmmConfig) -> None:
    trainer = Trainer(DataDir.read(task.inputs[0]), config, task.out, task.threads)
    model = trainer.train(task.out / "checkpoint.npz", task.fingerprint)
    model.save(task.out / "final.npz")
    gmm_topology(model).write(task.out / "optical.json")
    write_topo(model, task.out)
    write_lines(task.out / "likelihoods.txt", (f"{value:.4f}" for value in trainer.history))
    reasons = []
    for key in trainer.failed:
        frames, units = len(trainer.lines.raw(key)), trainer.lines.units[key]
        needed = model.lengths[units[units > 0]].sum()
        cause = f"too short for its text: {frames} frames for {needed} states"
        reasons.append(f"{key}: {cause if frames < needed else 'its text does not fit its image'}")
    if reasons:
        write_lines(task.out / "skipped.txt", reasons)
        task.notify(
            f"{len(reasons)} lines left out of training, listed in "
            f"{task.out / 'skipped.txt'}; {reasons[0]}"
        )
