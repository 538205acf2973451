"""Finding a step's declaration without importing its module.

A step's module imports NumPy, OpenCV or PyTorch, and an up-to-date rerun has no time for them. So
only its `STEP` and the annotations of its `run` are evaluated, with the imports that they may use.
"""

import ast
from functools import cache
from pathlib import Path
from typing import Any

from regesta.base.errors import RegestaError
from regesta.pipeline.step import Step

_FOLDER = Path(__file__).parent / "steps"


def step_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("[a-z]*.py"))


def _declares(node: ast.stmt) -> bool:
    if isinstance(node, ast.ImportFrom):
        module = node.module or ""
        return module == "regesta.pipeline.step" or module.startswith("regesta.config.")
    return isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "STEP"


@cache
def find_step(name: str) -> Step:
    path = _FOLDER / f"{name}.py"
    if not path.is_file():
        raise RegestaError(f"no step {name}; there are {', '.join(step_names())}")
    body = ast.parse(path.read_bytes()).body
    names: dict[str, Any] = {}
    exec(compile(ast.Module(list(filter(_declares, body)), []), path, "exec"), names)
    run = next(node for node in body if isinstance(node, ast.FunctionDef) and node.name == "run")
    annotations = (parameter.annotation for parameter in run.args.args[1:])
    step: Step = names["STEP"]
    return step._replace(configs=tuple(names[ast.unparse(a)] for a in annotations if a))
