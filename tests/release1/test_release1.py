"""What release 1 stored still opens, and what it offered still works."""

import inspect
import shutil

import pytest

import regesta as api
from frozen_release import EDITED_WORD, GMM_FLAGS, NETWORK_FLAGS, READ_PAGES, interface
from helpers import command, read_csv, regesta
from regesta.base.settings import Settings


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
    assert "decode: making" in command(run, *GMM_FLAGS, "--stage", 7).stderr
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
