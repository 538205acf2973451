"""Stage 3: a fold's directories, from the clean features and those of degraded copies."""

from regesta.corpus.datadir import FEATURE_TABLES, DataDir, combine, read_table
from regesta.pipeline.step import TEXT, Input, Step
from regesta.pipeline.task import Task

STEP = Step(
    "Assemble a fold's train, valid and test directories.",
    stage=3,
    inputs=(
        Input(
            "fold",
            0,
            tuple(
                f"{part}/{name}" for part in ("train", "valid", "test") for name in (*TEXT, "ink?")
            ),
        ),
        Input("features", 3, ("images.scp", "feats.scp", "feats.sum")),
    ),
    repeats=True,
)

_OWN_TABLES = ("images.scp", "images.sum", *FEATURE_TABLES)


def run(task: Task) -> None:
    fold, clean, *degraded = task.inputs
    everything = DataDir.read(clean)
    for part in ("train", "valid", "test"):
        data = DataDir.read(fold / part)
        made = everything.subset(data.keys)
        if part != "valid":  # packing a model looks at the validation pages' columns
            data.tables.pop("shapes", None)
        data.tables |= {name: made[name] for name in (*_OWN_TABLES, "cmvn.scp")}
        copies = []
        for folder in degraded if part == "train" else ():
            own = {name: read_table(folder / name) for name in _OWN_TABLES}
            copies.append(DataDir(data.tables | own).subset(data.keys).renamed(f"+{folder.name}"))
        combine([data, *copies]).write(task.out / part)
