"""What release 1 stored still opens, and what it offered still works."""

import inspect
import shutil

import pytest

import regesta as api
from frozen_release import EDITED_WORD, GMM_FLAGS, NETWORK_FLAGS, READ_PAGES, interface
from helpers import ROOT, command, read_csv, recipe, regesta
from regesta.base.settings import Settings
from regesta.config.features import FeatureConfig
from regesta.config.language import LanguageConfig


def pages(release1):
    return [release1 / f"corpus/{page}.xml" for page in READ_PAGES]


@pytest.mark.parametrize("model", ["gmm", "network"])
def test_a_packed_model_reads_as_it_did(release1, tmp_path, model):
    if model == "network":
        pytest.importorskip("torch")
    api.transcribe(release1 / model, pages(release1), tmp_path / "out", nj=1)
    before, now = read_csv(release1 / f"expected/{model}.csv"), read_csv(tmp_path / "out/lines.csv")
    assert len(before) == 12 and all(row["text"] for row in before)
    for old, new in zip(before, now, strict=True):
        assert float(new["confidence"]) == pytest.approx(float(old.pop("confidence")), abs=0.02)
        assert old.items() <= new.items()


def test_an_output_folder_is_reused_and_searched_and_keeps_its_edit(release1):
    tables = release1 / "tables"
    names = ("lines.csv", "entities.csv", "records.csv")
    hits = api.search(tables, "Puig", label="surname")
    written = sum(row["text"].count("Puig") for row in read_csv(tables / "lines.csv"))
    assert written - 1 <= len(hits) and {hit.page for hit in hits} <= set(READ_PAGES) and hits
    before = [[row for row in read_csv(tables / n) if row["page"] == "folio4"] for n in names]
    result = api.transcribe(release1 / "gmm", pages(release1), tables, nj=1)
    assert (result.pages, result.reused) == (0, 2)
    for name, rows in zip(names, before, strict=True):
        now = [row for row in read_csv(tables / name) if row["page"] == "folio4"]
        assert all(old.items() <= new.items() for old, new in zip(rows, now, strict=True))
    assert EDITED_WORD in (tables / "page/folio5.xml").read_text()


def test_a_copied_recipe_finds_its_work_up_to_date_and_decodes_again(release1):
    run, results = release1 / "recipe/run.sh", release1 / "recipe/exp/results.csv"
    before = results.read_text()
    assert "making" not in command(run, *GMM_FLAGS).stderr
    assert "making" not in command(run, *NETWORK_FLAGS, "--stop-stage", 8).stderr
    assert "decode: making" in command(run, *GMM_FLAGS, "--stage", 7, "--stop-stage", 8).stderr
    assert results.read_text() == before


def test_a_copied_recipe_runs_from_the_start(release1):
    before = read_csv(release1 / "recipe/exp/results.csv")
    for name in ("data", "exp"):
        shutil.rmtree(release1 / "recipe" / name)
    command(release1 / "recipe/run.sh", *GMM_FLAGS)
    now = read_csv(release1 / "recipe/exp/results.csv")
    assert now == [row for row in before if row["optical"] == "gmm"]


def test_every_setting_keeps_its_flag_its_default_and_its_values(release1):
    for name, (kind, default) in interface(release1)["settings"].items():
        assert Settings().values[name] == default
        form, _, detail = kind.partition(" ")
        accepted = [default]
        if form in ("one", "some"):
            accepted += detail.split()
        if form in ("integer", "integers", "number"):
            accepted += detail.replace("..", "|").split("|")
        for value in accepted:
            settings, _ = Settings().with_arguments([f"--{name.replace('_', '-')}", value])
            assert settings.values[name] == value or float(settings.values[name]) == float(value)


def test_every_command_keeps_its_flags_and_every_public_name_its_parameters(release1):
    offered = interface(release1)
    for name, flags in offered["flags"].items():
        shown = regesta(name, "--help").stdout
        assert all(flag in shown for flag in flags)
    for name, parameters in offered["parameters"].items():
        now = list(inspect.signature(getattr(api, name)).parameters.values())
        assert [[p.name, p.kind.name] for p in now[: len(parameters)]] == parameters
        assert all(p.default is not p.empty for p in now[len(parameters) :])
    assert issubclass(api.RegestaError, Exception)


def test_todays_recipe_finds_the_work_up_to_date_and_trains_no_network_again(release1):
    work = release1 / "recipe"
    before = (work / "exp/results.csv").read_text()
    flags = ("--config", work / "conf/small.conf")
    assert "making" not in recipe("custom", work, *flags).stderr
    said = recipe("custom", work, *flags, "--optical", "crnn", "--stop-stage", 8).stderr
    assert all(f"{step}: up to date" in said for step in ("train_gmm", "train_nnet", "decode"))
    assert (work / "exp/results.csv").read_text() == before


def test_a_recipe_copied_inside_a_checkout_runs_with_todays_shared_scripts(release1):
    folder = release1 / "recipe"
    for name in ("steps", "utils", "local"):
        shutil.rmtree(folder / name)
        (folder / name).symlink_to(ROOT / name)
    shutil.rmtree(folder / "exp/gmm_prhlt_none/fold0/cb_spell_record/decode")
    said = command(folder / "run.sh", *GMM_FLAGS).stderr
    assert said.count("making") == said.count("decode: making") == 1


def test_extensions_still_look_settings_up_by_name(release1, tmp_path):
    generator = (release1 / "recipe/steps/generate_corpus.sh", "--nj", 1, "--generated-pages", 3)
    command(*generator, "--generated-records", 1, tmp_path / "generated")
    assert len(list((tmp_path / "generated").glob("*/*_Record1"))) == 3
    assert FeatureConfig().number("frames_per_height") == 30
    assert LanguageConfig().with_values(lm_order=3).integer("lm_order") == 3
