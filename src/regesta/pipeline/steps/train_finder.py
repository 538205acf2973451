"""Stage 5: the line finder."""

from regesta.base.errors import RegestaError
from regesta.config.finder import FinderConfig
from regesta.corpus.datadir import DataDir
from regesta.corpus.drawn import read_drawn
from regesta.nnet.checkpoint import Checkpoint
from regesta.nnet.devices import device_name, use_threads
from regesta.nnet.finder import Finder
from regesta.nnet.fit_finder import fit_finder
from regesta.packed import FINDER
from regesta.pipeline.step import Input, Step
from regesta.pipeline.task import Task

STEP = Step(
    "Train the line finder, or fine-tune that of init_model, on the wholly drawn pages of "
    "<data> that the <part>s have.",
    stage=5,
    inputs=(Input("data", 0, ("drawn.json",), carries=False), Input("part", 0, ("utt2spk",))),
    repeats=True,
    parallel="threads",
    heavy=True,
    uses_gpus=True,
)


def run(task: Task, config: FinderConfig) -> None:
    use_threads(task.threads)
    print(f"training on {device_name()}", flush=True)
    names = {name for part in task.inputs[1:] for name in DataDir.read(part).pages()}
    pages = [page for page in read_drawn(task.inputs[0]) if page.complete and page.name in names]
    path = config.init_model and config.init_model / FINDER
    start = Finder.load(path) if path and path.exists() else None
    if not pages and not start:
        raise RegestaError(
            f"{task.inputs[0]}: no scan has all its lines drawn, so no line finder can be trained; "
            "add --init-model start"
        )
    if not pages:
        task.notify("no scan has all its lines drawn, so the line finder stays as it was")
    checkpoint = Checkpoint(task.out / "checkpoint.npz", task.fingerprint)
    fit_finder(pages, start, config, checkpoint).save(task.out / FINDER)
