"""Settings travel with what they made. The runs continue in release 1's small work directory."""

import json
import shutil

import pytest

from helpers import ROOT, command, read_csv, recipe, regesta

MODEL = "exp/gmm_prhlt_none/fold0/model"


@pytest.fixture
def work(release1):
    return release1 / "recipe"


def run(work, *flags, **options):
    return recipe("custom", work, "--config", work / "conf/small.conf", *flags, **options).stderr


def packed(work):
    return json.loads((work / "exp/model/model.json").read_text())["settings"]


def test_a_model_is_packed_with_the_settings_that_it_was_trained_on(work, tmp_path):
    run(work, "--frames-per-height", 26, "--body-share", 0.4, "--stop-stage", 8)
    assert "frames_per_height=26, as its inputs were made" in run(work, "--stage", 9)
    assert (packed(work)["frames_per_height"], packed(work)["body_share"]) == ("26", "0.4")
    regesta(
        "transcribe", work / "exp/model", work / "../corpus/folio5.xml", "--out", tmp_path / "o"
    )
    decoded = (work / MODEL).with_name("cb_spell_record") / "decode/hyp.txt"
    assert [row["text"] for row in read_csv(tmp_path / "o/records.csv")] == [
        line.split(" ", 1)[1] for line in decoded.read_text().splitlines()
    ]

    run(work, "--stage", 3, "--stop-stage", 3)
    said = run(work, "--stage", 7, ok=False)
    assert f"{MODEL} was made with frames_per_height=26" in said and "--stage 5" in said


def test_what_release_1_made_carries_its_settings_too(work):
    recipe("custom", work, "--lms", "cb", "--augment", "none", "--stage", 9)
    assert [packed(work)[name] for name in ("line_height", "grid_rows", "records")] == [
        "32",
        "6",
        "region",
    ]


def test_a_flag_that_contradicts_an_earlier_stage_is_refused_before_anything_is_lost(work):
    run(work)
    before = (work / MODEL / "final.npz").stat().st_mtime_ns
    for stage, flag, value, redo in (
        (9, "--frames-per-height", 40, 3),
        (5, "--line-height", 48, 1),
        (7, "--gaussians", 8, 5),
    ):
        said = run(work, "--stage", stage, flag, value, ok=False)
        assert f"{flag} {value} contradicts" in said and f"redo stage {redo}" in said
    step = (ROOT / "steps/train_gmm.sh", "--grid-rows", 9, "data/prhlt_none/fold0/train", MODEL)
    assert "redo stage 3" in command(*step, cwd=work, ok=False).stderr
    assert (work / MODEL / "final.npz").stat().st_mtime_ns == before
    assert "making" not in run(work)


def test_a_setting_that_changes_no_frame_retrains_nothing_and_still_travels(work):
    assert "train_gmm: up to date" in run(work, "--columns-per-height", 40, "--stop-stage", 8)
    run(work, "--stage", 9)
    assert packed(work)["columns_per_height"] == "40"


def test_a_networks_aligner_leaves_the_baseline_alone(work):
    pytest.importorskip("torch")
    shutil.rmtree((work / MODEL).with_name("alignments"))
    baseline = [row for row in read_csv(work / "exp/results.csv") if row["optical"] == "gmm"]
    before = (work / MODEL / "final.npz").read_bytes()
    other = ("--gaussians", 1, "--frames-per-height", 20)
    run(work, "--optical", "crnn", "--epochs", 1, *other, "--stop-stage", 5)
    assert (work / "exp/aligner/fold0/model/final.npz").read_bytes() != before
    assert (work / MODEL / "final.npz").read_bytes() == before
    assert "making" not in run(work)
    assert read_csv(work / "exp/results.csv") == baseline


@pytest.mark.parametrize(
    ("flag", "value", "meant"),
    [("--lm", "auto", "--lms"), ("--fold", 3, "--folds"), ("--degradation", "jitter", "--augment")],
)
def test_a_steps_flag_on_a_run_is_answered_with_the_one_meant(tmp_path, flag, value, meant):
    assert f"did you mean {meant}?" in recipe("esposalles", tmp_path, flag, value, ok=False).stderr
    assert not list(tmp_path.iterdir())


def test_other_idle_settings_are_remarked_on(work, tmp_path):
    (tmp_path / "mine.conf").write_text("lm=auto\n")
    said = run(work, "--config", tmp_path / "mine.conf", "--epochs", 3, "--stop-stage", 0)
    assert "did you mean lms?" in said and "--epochs has no effect on a GMM" in said
    text = work / "data/folds/fold0"
    step = (ROOT / "utils/prepare_lang.sh", "--lms", "cb", text / "train", text / "valid", "-")
    assert "did you mean --lm?" in command(*step, tmp_path / "lang").stderr


def test_a_runs_commands_can_be_pasted_into_a_shell(tiny_run):
    change_folder, *commands = (tiny_run / "exp/log/commands.sh").read_text().splitlines()
    pasted = next(line for line in commands if line.startswith("steps/decode.sh"))
    assert pasted.split()[-2:] == [
        "data/prhlt_none/fold0/test",
        "exp/gmm_prhlt_none/fold0/cb_closed_record/decode",
    ]
    assert command("bash", "-c", f"{change_folder} && {pasted}").stderr == "decode: up to date\n"
