"""The config classes: against conf/defaults.conf, the steps' modules and the source's look-ups."""

import ast
import dataclasses
import importlib
import inspect
import sys

import pytest

from helpers import ROOT, command
from regesta import RegestaError
from regesta.base.settings import Settings
from regesta.config.__main__ import defaults_conf
from regesta.config.by_name import ByName
from regesta.config.fields import Config
from regesta.config.gmm import GmmConfig
from regesta.config.language import LanguageConfig
from regesta.config.registry import CONFIGS, DECLARATIONS
from regesta.pipeline.catalog import find_step, step_names


def subclasses(parent):
    return {parent}.union(*map(subclasses, parent.__subclasses__()))


def test_defaults_conf_is_current_and_reads_back_as_the_defaults():
    path = ROOT / "conf/defaults.conf"
    assert path.read_text() == defaults_conf(), "run `make defaults`"
    settings = Settings(dict.fromkeys(DECLARATIONS, "?")).with_file(path)
    assert settings.values == Settings().values
    assert all(settings.get(config) == config() for config in CONFIGS)


def test_each_setting_is_declared_once_by_a_registered_class():
    for path in (ROOT / "src/regesta/config").glob("[a-z]*.py"):
        importlib.import_module(f"regesta.config.{path.stem}")
    assert {config for config in subclasses(Config) if config.own} == set(CONFIGS)
    assert sum(len(config.own) for config in CONFIGS) == len(DECLARATIONS)
    assert all(item.group and item.help for item in DECLARATIONS.values())
    assert not DECLARATIONS.keys() & set(dir(Config))


def test_flags_become_typed_frozen_fields_and_text_again(tmp_path):
    flags = ["--states", "6", "--mllt", "no", "--mmi-scale", "0.50", "--seed=3"]
    settings = Settings().with_arguments([*flags, "--word-lists", f"'name={tmp_path}/a b'"])[0]
    gmm, language = settings.get(GmmConfig), settings.get(LanguageConfig)
    assert gmm == GmmConfig(states=6, mllt=False, mmi_scale=0.5, seed=3)
    assert language.word_lists == (("name", tmp_path / "a b"),)
    assert gmm.as_text() | language.as_text() == settings.select(GmmConfig, LanguageConfig)
    with pytest.raises(dataclasses.FrozenInstanceError):
        gmm.states = 3


def test_a_setting_that_a_step_does_not_take_is_an_error_and_no_default():
    with pytest.raises(KeyError):
        GmmConfig.from_text(Settings().select(LanguageConfig))
    with pytest.raises(AttributeError):
        GmmConfig().lm_order  # noqa: B018


@pytest.mark.parametrize("name", step_names())
def test_a_steps_settings_are_those_of_the_configs_that_it_takes(name):
    if name == "train_nnet":
        pytest.importorskip("torch")
    module = importlib.import_module(f"regesta.pipeline.steps.{name}")
    taken = [p.annotation for p in inspect.signature(module.run).parameters.values()][1:]
    assert find_step(name) == module.STEP._replace(configs=tuple(taken))
    assert any((ROOT / folder / f"{name}.sh").exists() for folder in ("steps", "utils"))


def test_planning_imports_no_heavy_library():
    program = (
        "import sys, regesta.pipeline.__main__, regesta.pipeline.plan, regesta.pipeline.recipe;"
        "from regesta.pipeline.catalog import find_step, step_names;"
        "list(map(find_step, step_names())); print(*sys.modules)"
    )
    loaded = set(command(sys.executable, "-c", program).stdout.split())
    assert "regesta.config.registry" in loaded
    assert not loaded & {"numpy", "cv2", "numba", "torch", "lxml"}


def test_no_setting_is_looked_up_by_its_name():
    found = []
    for path in (p for top in ("src", "local", "bench") for p in (ROOT / top).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Call) and getattr(node.func, "attr", "") in vars(ByName):
                keys = node.args
            elif isinstance(node, ast.Subscript) and ast.unparse(node.value).endswith(
                (".values", "['settings']", ".as_text()")
            ):
                keys = [node.slice]
            else:
                continue
            if any(isinstance(key, ast.Constant) and key.value in DECLARATIONS for key in keys):
                found.append(f"{path}:{node.lineno}")
    assert not found


def test_stored_values_replace_a_conf_file_and_refuse_only_a_binding_flag():
    stored = {"line_height": "48", "records": "row"}
    assert stored.items() <= Settings({"line_height": "96"}).with_stored(stored, "m").values.items()
    free = Settings().with_arguments(["--records", "line", "--line-height", "48"])[0]
    assert free.with_stored(stored, "m").values["records"] == "line"
    with pytest.raises(RegestaError, match=r"--line-height 96 contradicts m.*redo stage 1"):
        Settings().with_arguments(["--line-height", "96"])[0].with_stored(stored, "m")
