"""The historian's way: read with start, train, read again. The pages are generated."""

import json
import shutil
import statistics
import threading

import pytest
from rapidfuzz import fuzz, process

import regesta as library
from helpers import ROOT, made_once, pooled, read_csv, recipe, regesta
from local.generators.ruled import Hands
from regesta.config.corpus import ImportConfig
from regesta.config.values import START_FOLDER
from regesta.corpus.datadir import DataDir
from regesta.corpus.model import Corpus, Line, Page
from regesta.packed import Manifest
from regesta.training import Training, found_settings, train
from sample_register import BRIEFLY, true_pages


@pytest.fixture
def scans(ruled, tmp_path):
    return shutil.copytree(ruled, tmp_path / "scans", ignore=shutil.ignore_patterns("*.xml"))


def numbers(ruled):
    lines = (line for page in true_pages(ruled) for line in page.lines)
    return [line.words[0] for line in lines if line.region_type == "Col_1"]


def test_the_starting_model_is_whole_and_small():
    Manifest.read(START_FOLDER, verify=True)
    assert sum(path.stat().st_size for path in START_FOLDER.rglob("*")) < 30e6


def test_start_gives_a_table_with_no_training(ruled, scans, tmp_path):
    assert library.transcribe("start", scans, tmp_path / "out", nj=1).pages == 4
    rows = read_csv(tmp_path / "out/records.csv")
    assert [row["column_1"] for row in rows] == numbers(ruled)
    assert all(row["column_4"] for row in rows) and "column_6" not in rows[0]


@pytest.fixture(scope="module")
def trained(ruled, tmp_path_factory):
    def make(folder):
        said = regesta("train", ruled, "--out", folder / "my model", *BRIEFLY).stdout
        (folder / "said").write_text(said)

    folder = made_once(tmp_path_factory, "trained", make)
    return folder / "my model", (folder / "said").read_text()


def test_a_training_that_was_stopped_goes_on_and_depends_on_no_test_page(trained, ruled, tmp_path):
    other = shutil.copytree(ruled, tmp_path / "other")
    for suffix in ("xml", "jpg"):
        content = (ruled / f"folio_002.{suffix}").read_bytes().replace(b"folio_002", b"folio_004")
        (other / f"folio_004.{suffix}").write_bytes(content)
    heard, stop, work = [], threading.Event(), tmp_path / "work"
    settings = {flag[2:]: value for flag, value in zip(BRIEFLY[::2], BRIEFLY[1::2], strict=True)}
    settings["stop_stage"] = 8

    def stop_at_the_network(progress):
        if progress.message.startswith("train_nnet: making"):
            stop.set()

    stopped = train(other, work, settings=settings, progress=stop_at_the_network, stop=stop)
    assert stopped == Training(None) and list(work.glob("exp/*/fold0/model/.unfinished"))
    figures = train(other, work, settings=settings, progress=heard.append).figures
    assert "normalise_lines: up to date" in [progress.message for progress in heard]
    shares = [progress.share_done for progress in heard]
    assert shares == sorted(shares) and (shares[0], shares[-1]) == (0, 1)
    assert (5, "train_finder") in {(progress.stage, progress.step) for progress in heard}
    assert figures["cer"] == pytest.approx(float(pooled(work)["word"]["cer"]), abs=0.01)

    first, second = (next(w.glob("exp/*/fold0/word*")) for w in (trained[0], tmp_path / "work"))
    packed = [json.loads((folder / "packed/model.json").read_text()) for folder in (first, second)]
    assert {"final.npz", "finder.npz", "entries.json", "graph/HCLG.fst"} <= packed[0][
        "files"
    ].keys()
    assert packed[0] == packed[1]
    assert (first / "decode/ref.txt").read_text() != (second / "decode/ref.txt").read_text()


def test_train_reports_held_out_figures_and_packs_a_model_of_all_pages(
    trained, ruled, scans, tmp_path
):
    work, said = trained
    assert "cell score" in said and f"regesta transcribe '{work}' SCANS" in said
    assert "training on the processor" in next(work.glob("exp/log/train_nnet*.log")).read_text()
    last = {word for line in true_pages(ruled)[-1].lines for word in line.words if word.isalpha()}
    packed, held_out = (
        {row.split()[0] for row in (graph / "words.txt").read_text().splitlines()}
        for graph in (work / "exp/model/graph", next(work.glob("exp/*/fold0/*/graph")))
    )
    assert last <= packed and not last <= held_out
    assert {"<+ñ>", "<+ł>", "<+Z>"} <= packed
    final = json.loads(next(work.glob("exp/crnn*/final/model/provenance.json")).read_text())
    assert final["arguments"][0] == "data/lines"
    regesta("transcribe", work, scans, "--out", tmp_path / "out", "--nj", 1)
    read = [row["Col_1"] for row in read_csv(tmp_path / "out/records.csv")]
    # Two steps do not teach the finder the one heading, whose pieces may make a row.
    assert list(filter(None, read)) == numbers(ruled) and read.count("") <= 1
    for path in work.rglob("provenance.json"):  # as if another installation had made them
        path.write_text(path.read_text().replace(str(START_FOLDER), "/elsewhere/regesta/start"))
    assert "/elsewhere" in next(work.glob("exp/finder/fold0/provenance.json")).read_text()
    assert "making" not in regesta("train", ruled, "--out", work, *BRIEFLY).stderr
    flags = ("--config", "conf/train.conf", "--corpus", ruled, *BRIEFLY)
    assert "making" not in recipe("custom", work, *flags).stderr  # it is the recipe's work too


def test_one_page_is_enough_and_the_other_scans_can_help(ruled, scans, tmp_path):
    shutil.copytree(ruled, tmp_path / "one", ignore=shutil.ignore_patterns("folio_00[2-4].*"))
    (scans / "folio_004.jpg").write_bytes(b"\xff\xd8\xff")
    flags = ("--out", tmp_path / "work", "--unlabelled", scans, "--unlabelled-pages", 1, *BRIEFLY)
    said = regesta("train", tmp_path / "one", *flags)
    assert "held out" in said.stdout and "bare scans" not in said.stdout
    assert (tmp_path / "work/exp/model/entries.json").exists()
    assert "Self-training takes the validation CER" in said.stderr and "folio_004" in said.stderr
    data = DataDir.read(tmp_path / "work/data/self_labelled")
    read = [data["text"][key] for key in data.pages()["unlabelled0000"]]
    true = [" ".join(line.words) for line in true_pages(ruled)[2].lines]
    assert 0.5 * len(true) < len(read) < 0.8 * len(true)
    assert (
        statistics.mean(process.extractOne(text, true, scorer=fuzz.ratio)[1] for text in read) > 75
    )


@pytest.mark.parametrize(
    ("text", "labels", "wanted"),
    [
        ("a b c", None, {}),
        ("S^t M^e d^t", None, {"marks": "caret"}),
        ("S^(t) M^(e) d^(t)", ["name"] * 3, {"marks": "esposalles", "lms": "auto"}),
    ],
)
def test_marks_and_tags_are_found(text, labels, wanted):
    corpus = Corpus([Page("p", [Line("l", text.split(), labels)], ROOT)])
    assert found_settings(corpus, ImportConfig()) == wanted


def test_mistakes_are_named_before_anything_is_made(ruled, scans, tmp_path):
    for corpus, out, flags, cause in (
        (scans, tmp_path / "new", (), "no transcribed line"),
        (ruled, scans, (), "holds other files"),
        (scans, scans / "model", (), "lies inside the corpus"),
        (ruled, tmp_path / "new", ("--unlabelled", tmp_path / "absent"), "absent: no such"),
        (ruled, tmp_path / "new", ("--fit-step", 3), "did you mean --fit-steps?"),
    ):
        assert cause in regesta("train", corpus, "--out", out, *flags, ok=False).stderr
    assert not (tmp_path / "new").exists()


def start_corpora(ruled, tmp_path):
    """The flags that name them."""
    for folder, name in zip(("hands", "poilus", "repertoires/mixed"), "123", strict=True):
        (tmp_path / "corpora" / folder).mkdir(parents=True)
        for path in ruled.glob(f"folio_00{name}.*"):
            shutil.copy(path, tmp_path / "corpora" / folder)
    for part, page in (("valid", "folio_002"), ("test", "folio_003")):
        (tmp_path / part).write_text(page)
    lists = ("--valid-pages", tmp_path / "valid", "--test-pages", tmp_path / "test")
    return "--corpus", tmp_path / "corpora", *lists, "--generated-pages", 3


@pytest.mark.slow
def test_the_start_recipe_makes_a_model_that_the_other_recipes_start_from(ruled, tmp_path):
    tiny = ("--conv-channels", "4 4 4 4 4 4", "--crnn-cells", 4)
    fixed = ("--spell-order", 1, "--max-active", 50, *BRIEFLY)
    recipe("start", tmp_path / "start", *start_corpora(ruled, tmp_path), *tiny, *fixed)
    start = ("--init-model", tmp_path / "start/exp/model", "--stop-stage", 8)
    recipe("repertoires", tmp_path / "tuned", "--corpus", ruled, *start, *fixed)
    scores = json.loads(next(tmp_path.glob("tuned/exp/*/fold0/*/scans/scores.json")).read_text())
    assert scores["count_true_lines"] == len(true_pages(ruled)[-1].lines)


@pytest.mark.slow
def test_a_later_round_of_the_starting_model_trains_on_lines_in_fonts_too(ruled, tmp_path):
    hands = Hands.of(None)
    for name, own in (("written", hands.written), ("printed", hands.printed)):
        for folder in (name, "blackletter"):
            (tmp_path / "fonts" / folder).mkdir(parents=True, exist_ok=True)
            shutil.copy(own[0][0], tmp_path / "fonts" / folder)
    later = ("--config", ROOT / "egs/start/s5/conf/fifth_round.conf", "--init-model", "start")
    few = ("--fonts", tmp_path / "fonts", "--font-lines", 12, "--spliced-lines", 12, *BRIEFLY)
    flags = (*start_corpora(ruled, tmp_path), *later, *few, "--stop-stage", 5)
    recipe("start", tmp_path / "start", *flags)
    keys = (tmp_path / "start/data/with_generated/text").read_text().splitlines()
    assert {"font", "folio", "spliced"} <= {key.partition("_")[0] for key in keys}
    assert list(tmp_path.glob("start/exp/*/fold0/model/final.npz"))


def test_the_poilus_recipe_labels_words(register, tmp_path):
    for part, page in (("valid", "folio 6"), ("test", "folio 7")):
        (tmp_path / part).write_text(page)
    lists = ("--valid-pages", tmp_path / "valid", "--test-pages", tmp_path / "test")
    flags = ("--corpus", register / "corpus", "--lms", "auto", "--stop-stage", 8, *BRIEFLY)
    recipe("poilus", tmp_path / "work", *lists, *flags)
    assert float(read_csv(tmp_path / "work/exp/results.csv")[0]["i_recall"]) > 10
