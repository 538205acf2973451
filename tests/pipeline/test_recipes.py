"""Every recipe, at a small size."""

import json
import shutil
import sys
from collections import Counter

import jiwer
import kaldiio
import numpy as np
import pytest
from PIL import Image

from helpers import (
    ROOT,
    SMALL_MODEL,
    TINY,
    command,
    licences,
    pooled,
    read_csv,
    real_corpus,
    recipe,
    word_table,
)
from local.generators.handwriting import write_line
from regesta.corpus.datadir import DataDir, read_table

HEADER = (
    "optical,features,augment,lm,vocab,level,fold,wer,cer,i_precision,i_recall,c_precision,"
    "c_recall,dir"
)
FEW = (
    "--generated-pages",
    4,
    "--generated-records",
    4,
    "--hand-noise",
    0.3,
    "--fold-count",
    1,
    *SMALL_MODEL,
)


def test_the_main_recipe_reads_labels_and_scores(tiny_run):
    assert (tiny_run / "exp/results.csv").read_text().splitlines()[0] == HEADER
    rows = read_csv(tiny_run / "exp/results.csv")
    assert [(row["lm"], row["fold"]) for row in rows] == [
        (lm, f) for lm in ("cb", "mggi_cn") for f in ("0", "1", "all")
    ]
    for row in rows:
        tables = [
            read_table(tiny_run / row["dir"] / name)
            for name in ("ref.txt", "hyp.txt", "ref.labels", "hyp.labels")
        ]
        assert all(list(table) == list(tables[0]) for table in tables)
        assert [len(v.split()) for v in tables[1].values()] == [
            len(v.split()) for v in tables[3].values()
        ]
        assert float(row["wer"]) == pytest.approx(
            100 * jiwer.wer(*(list(t.values()) for t in tables[:2])), abs=0.01
        )
    words = Counter(" ".join(read_table(tiny_run / "data/all/text").values()).split())
    histogram = np.loadtxt(tiny_run / "data/statistics/frequencies.txt", int, skiprows=1)
    assert histogram[0].tolist() == [1, list(words.values()).count(1)]
    assert histogram.prod(axis=1).sum() == words.total()
    assert float(rows[-1]["wer"]) < 15 and float(rows[-1]["i_recall"]) > float(rows[2]["i_recall"])
    record = json.loads((tiny_run / "exp/gmm_prhlt_none/fold0/model/provenance.json").read_text())
    assert (
        record["settings"]["seed"] == "0"
        and record["packages"]["numpy"] == np.__version__
        and all(record["inputs"].values())
    )


def test_its_directories_are_kaldis(tiny_run, tmp_path):
    train = tiny_run / "data/prhlt_none/fold0/train"
    for folder in (
        tiny_run / "data/all",
        tiny_run / "data/lines",
        tiny_run / "data/prhlt/clean",
        train,
    ):
        command(ROOT / "utils/validate_data_dir.sh", folder)
    assert next(iter(kaldiio.load_scp(str(train / "feats.scp")).values())).shape[1] == 60
    lang = {path.name for path in (tiny_run / "data/lang_cb_closed_record/fold0").iterdir()}
    assert {
        "words.txt",
        "phones.txt",
        "L.fst",
        "L_disambig.fst",
        "G.fst",
        "lm.arpa",
    } <= lang

    data = tmp_path / "data"
    command(ROOT / "utils/subset_data_dir.sh", train, 20, data)
    command(ROOT / "utils/split_data.sh", data, 2)
    command(
        ROOT / "utils/combine_data.sh", tmp_path / "again", data / "split2/1", data / "split2/2"
    )
    assert DataDir.read(tmp_path / "again").tables == DataDir.read(data).tables
    (data / "split2/2/labels").unlink()
    parts = (data / "split2/1", data / "split2/2")
    command(ROOT / "utils/combine_data.sh", tmp_path / "half", *parts)
    half = DataDir.read(tmp_path / "half")
    assert len(half.keys) == 20 and half.tagged()["labels"] == DataDir.read(parts[0])["labels"]
    (data / "text").write_text("".join((data / "text").read_text().splitlines(True)[:0:-1]))
    assert (
        "out of byte order" in command(ROOT / "utils/validate_data_dir.sh", data, ok=False).stderr
    )
    assert "kept 19 of 20" in command(ROOT / "utils/fix_data_dir.sh", data).stdout
    command(ROOT / "utils/validate_data_dir.sh", data)


def test_steps_run_alone_and_alignments_find_the_words(tiny_run, tmp_path):
    system, data = tiny_run / "exp/gmm_prhlt_none/fold0", tiny_run / "data/prhlt_none/fold0/test"
    command(ROOT / "steps/align.sh", "--nj", 1, system / "model", data, tmp_path / "aligned")
    rows = [row.split() for row in (tmp_path / "aligned/characters.ctm").read_text().splitlines()]
    key, words = next(iter(read_table(data / "text").items()))
    own = [row for row in rows if row[0] == key]
    assert "".join(row[4] for row in own).replace("<space>", " ").strip() == words
    ink = 255 - np.asarray(Image.open(read_table(data / "images.scp")[key]))
    spaces, letters = (
        np.hstack(
            [ink[:, int(a) : int(a) + int(n)] for *_, a, n, c in own if (c == "<space>") == side]
        )
        for side in (True, False)
    )
    assert spaces.mean() < letters.mean() / 3
    search = system / "cb_closed_record"
    command(
        ROOT / "steps/decode.sh",
        "--decoder",
        "kaldi",
        "--nj",
        1,
        system / "model",
        search / "graph",
        search / "tune",
        data,
        tmp_path / "kaldi",
    )
    theirs, ours = (
        list(read_table(folder / "hyp.txt").values())
        for folder in (tmp_path / "kaldi", search / "decode")
    )
    assert jiwer.wer(ours, theirs) < 0.03
    assert (
        "no step made"
        in command(ROOT / "steps/align.sh", system / "model", data, tmp_path, ok=False).stderr
    )


def test_nothing_learned_depends_on_a_test_page(tmp_path):
    learned = []
    for name, test_page in (("a", licences(4, 4)[12:]), ("b", licences(4, 4, seed=9)[12:])):
        table = word_table(tmp_path / f"{name}.tsv", licences(3, 4) + test_page)
        flags = ("--vocab", "spell", "--lms", "auto", "--augment", "kanungo")
        recipe("esposalles", tmp_path / name, "--corpus", table, *FEW, *flags)
        fold = tmp_path / name / "exp/gmm_prhlt_kanungo/fold0"
        files = (
            "model/final.npz",
            "../../model/model.json",  # with the calibration
            *(
                f"auto_spell_record/{n}"
                for n in ("graph/HCLG.fst", "tune/weights.json", "decode/ref.txt")
            ),
        )
        learned.append([(fold / file).read_bytes() for file in files])
    assert [a == b for a, b in zip(*learned, strict=True)] == [True, True, True, True, False]
    parts = [
        DataDir.read(tmp_path / "a/data/prhlt_kanungo/fold0" / part)
        for part in ("train", "valid", "test")
    ]
    assert 2 * sum("+" in key for key in parts[0].keys) == len(parts[0].keys)
    assert set(read_table(tmp_path / "a/data/degraded/kanungo2/utt2spk").values()) == set(
        parts[0].pages()
    )
    assert not any("+" in key for part in parts[1:] for key in part.keys)


def test_the_papers_model_with_viterbi_training_iam_features_and_lines(tmp_path):
    flags = (
        "--features",
        "iam",
        "--frames-per-height",
        33,
        "--splitting",
        "single",
        "--training",
        "viterbi",
        "--level",
        "line",
        "--stop-stage",
        8,
    )
    recipe(
        "esposalles",
        tmp_path,
        "--config",
        "conf/paper.conf",
        *FEW,
        *flags,
        "--lms",
        "none word mggi",
    )
    states = json.loads((tmp_path / "exp/gmm_iam_none/fold0/model/optical.json").read_text())[
        "states"
    ]
    rows = pooled(tmp_path)
    assert {len(unit) for unit in states[1:]} == {6}
    assert (
        float(rows["word"]["wer"]) < min(60, float(rows["none"]["wer"]))
        and not rows["word"]["i_recall"]
    )


def test_one_command_fills_the_database_papers_tables(tmp_path):
    """A stand-in for run.sh gives each system a WER of its own, by which its cell is known."""
    shutil.copy(ROOT / "egs/esposalles/s5/paper_tables.sh", tmp_path)
    (tmp_path / "run.sh").write_text(
        f"#!{sys.executable}\nimport pathlib, sys\n"
        "flags = dict(zip(sys.argv[1::2], sys.argv[2::2]))\n"
        "optical = 'blstm' if 'blstm' in sys.argv[2] else 'gmm'\n"
        "a, b, c = (flags['--' + name] for name in ('features', 'vocab', 'level'))\n"
        "path = pathlib.Path(flags['--work'], 'exp/results.csv')\n"
        "path.parent.mkdir(parents=True, exist_ok=True)\n"
        "wer = optical[0] + a[0] + c[0] + b[0] + flags['--corpus']\n"
        "path.open('a').write(f'{optical},{a},none,word,{b},{c},0,-,-\\n'\n"
        "    f'{optical},{a},none,word,{b},{c},all,{wer},-\\n')\n"
    )
    (tmp_path / "run.sh").chmod(0o755)
    said = command(tmp_path / "paper_tables.sh", tmp_path / "w", "--index", "I", "--corpus", "L")
    rows = [row.split() for row in said.stdout.splitlines()]
    assert rows[2] == ["gmm", "iam", "giloL", "gilcL", "giroL", "gircL"]
    assert rows[9] == ["blstm", "prhlt", "bploI", "bplcI"]


def test_the_index_task(tmp_path):
    recipe(
        "esposalles",
        tmp_path,
        "--config",
        "conf/index.conf",
        *FEW,
        "--generated-records",
        30,
        "--stop-stage",
        8,
    )
    row = pooled(tmp_path)["grammar"]
    assert float(row["wer"]) < 25
    assert all(
        text.split()[1] == "ab" for text in read_table(tmp_path / row["dir"] / "hyp.txt").values()
    )


def test_augment_best_chooses_on_validation_and_saves_its_choice(tmp_path):
    sizes = (
        "--generated-records",
        2,
        "--transform",
        "pca",
        "--best-iterations",
        "1",
        "--best-gaussians",
        "3",
        "--lms",
        "word",
    )
    recipe("esposalles", tmp_path, *FEW, *sizes, "--augment", "best", "--stop-stage", 8)
    fold = tmp_path / "exp/gmm_prhlt_best/fold0"
    trials = [row.split() for row in (fold / "trials.txt").read_text().splitlines()[1:]]
    choice = dict(row.split("=") for row in (fold / "choice.conf").read_text().splitlines())
    best = min((row for row in trials if "+" in row[0]), key=lambda row: float(row[3]))
    assert len(trials) == 17
    assert [choice[name] for name in ("augment", "iterations", "gaussians")] == best[:3]
    reference = min((row for row in trials if row[0] == "none"), key=lambda row: float(row[3]))
    assert [row.split("=")[1] for row in (fold / "reference.conf").read_text().split()] == (
        reference[:3]
    )
    assert (
        len(list((tmp_path / "exp").rglob("hyp.txt"))) == 3
    )  # one test run: decoded, scored, pooled
    recipe(
        "esposalles",
        tmp_path,
        *FEW,
        *sizes,
        "--config",
        fold / "choice.conf",
        "--gaussians",
        choice["gaussians"],
        "--stop-stage",
        8,
    )
    assert len({row["wer"] for row in read_csv(tmp_path / "exp/results.csv")}) == 1


def test_parzivals_layout(tmp_path):
    random, rows, root = np.random.default_rng(0), [], tmp_path / "parzival"
    for folder in ("ground_truth", "sets1", "data/line_images_normalized"):
        (root / folder).mkdir(parents=True)
    for number in range(60):
        words = random.choice(["der", "unde", "daz", "ritter", "vrouwe"], 5).tolist()
        key = f"d-00{number // 20}a-{number:03d}"
        Image.fromarray(write_line(words, 0.3, random)[0]).save(
            root / f"data/line_images_normalized/{key}.png"
        )
        rows.append(f"{key} {'|'.join('-'.join(word).replace('z', 'ha050') for word in words)}|pt")
    (root / "ground_truth/transcription.txt").write_text("\n".join(rows))
    for part, chosen in (("train", rows[:45]), ("valid", rows[45:50]), ("test", rows[50:])):
        (root / f"sets1/{part}.txt").write_text("\n".join(row.split()[0] for row in chosen))
    recipe(
        "saintgall",
        tmp_path / "work",
        "--corpus",
        root,
        "--augment",
        "none",
        *SMALL_MODEL,
        "--stop-stage",
        8,
    )
    row = pooled(tmp_path / "work")["word"]
    references = read_table(tmp_path / "work" / row["dir"] / "ref.txt")
    assert (
        len(references) == 10
        and "da{ha050}" in " ".join(references.values()).split()
        and float(row["wer"]) < 15
    )


@pytest.mark.slow
def test_saint_gall(tmp_path):
    (tmp_path / "test.txt").write_text("csg562-023\n")
    flags = (
        "--test-pages",
        tmp_path / "test.txt",
        "--features",
        "prhlt",
        "--max-train-pages",
        5,
        "--augment",
        "none",
        "--stop-stage",
        8,
    )
    said = recipe(
        "saintgall",
        tmp_path,
        "--corpus",
        real_corpus("saintgall"),
        *SMALL_MODEL,
        *flags,
        "--gaussians",
        6,
        "--mmi-iterations",
        1,
    )
    assert "(5762 different)" in said.stderr and float(pooled(tmp_path)["word"]["wer"]) < 35


def linked(folder, files):
    folder.mkdir(parents=True)
    for file in files:
        (folder / file.name).symlink_to(file.resolve())


@pytest.mark.slow
def test_lyon(tmp_path):
    linked(tmp_path / "corpus", sorted(real_corpus("lyon").glob("page[4-6]*")))
    flags = (
        "--folds",
        0,
        "--augment",
        "none",
        "--vocab",
        "closed",
        "--stop-stage",
        8,
        *SMALL_MODEL,
        "--gaussians",
        6,
    )
    recipe("lyon", tmp_path, "--corpus", tmp_path / "corpus", *flags)
    labels = list(read_table(tmp_path / pooled(tmp_path)["grammar"]["dir"] / "ref.labels").values())
    assert sum(
        row.startswith("surname") and row.endswith("day month year") for row in labels
    ) > 0.9 * len(labels)
    assert float(pooled(tmp_path)["grammar"]["wer"]) < 55


@pytest.mark.slow
def test_bronod_in_its_published_layout(tmp_path):
    corpus = real_corpus("bronod")
    root = tmp_path / "corpus/data/bronod1"
    names = ["0003", "0004", "0005", "0017", "0018"]
    linked(root, [corpus / f"{name}.jpg" for name in names])
    linked(root / "page", [corpus / f"page/{name}.xml" for name in names])
    shutil.copytree(
        real_corpus("bronod-alto"), root / "alto", ignore=shutil.ignore_patterns("000[12]*")
    )
    (root / "alto").chmod(0o755)
    said = recipe(
        "bronod",
        tmp_path,
        "--corpus",
        tmp_path / "corpus",
        "--lms",
        "cb",
        "--stop-stage",
        8,
        *SMALL_MODEL,
    )
    row = pooled(tmp_path)["cb"]
    assert "pages: 5," in said.stderr and float(row["cer"]) < 60
    assert set(" ".join(read_table(tmp_path / row["dir"] / "ref.labels").values()).split()) == {
        "-",
        "day",
        "act",
        "parties",
    }


def test_custom(register):
    rows = pooled(register / "work")
    assert (
        rows["auto"]["vocab"] == "spell"
        and float(rows["auto"]["wer"]) < 20
        and float(rows["auto"]["i_recall"]) > 70
    )
    assert (
        "[wife.name]"
        in (register / "work/data/lang_auto_spell_record/fold0/structure.svg").read_text()
    )
    assert (
        "[wife.name]@" in (register / "work/data/lang_auto_spell_record/fold0/lm.arpa").read_text()
    )


@pytest.mark.parametrize(
    ("name", "flags", "message"),
    [
        ("esposalles", ["--gausians", "4"], "did you mean --gaussians"),
        ("esposalles", ["--lms", "trigram"], "must be some of"),
        ("esposalles", ["--stage", "5"], "stage 0 makes it"),
        ("esposalles", ["--corpus", "absent.tsv"], "absent.tsv: no such file"),
        ("custom", [], "--corpus DIR is needed"),
        ("custom", ["--corpus", ROOT / "conf"], "import_corpus"),
    ],
)
def test_mistakes_are_named(tmp_path, name, flags, message):
    assert message in recipe(name, tmp_path, *flags, ok=False).stderr


def test_lines_too_short_for_their_text_stop_training_with_the_cause(tmp_path):
    said = recipe(
        "esposalles",
        tmp_path,
        *TINY,
        "--generated-records",
        1,
        "--folds",
        0,
        "--states",
        24,
        ok=False,
    ).stderr
    assert "too short for its text" in said and "stage 5 failed" in said
    assert f"its log is {tmp_path}/exp/log/train_gmm" in said


def test_help_lists_stages_and_options(tmp_path):
    said = recipe("lyon", tmp_path, "--help").stdout
    assert "9  pack a model" in said and "--fold-count (integer 1..100) [4]" in said


def test_parts_that_take_turns_train_nearly_as_well_as_all_lines(tiny_run, tmp_path):
    train, fits = tiny_run / "data/prhlt_none/fold0/train", []
    for frames in (0, 1000):
        flags = ("--nj", 1, "--gaussians", 2, "--mmi-iterations", 1, "--pass-frames", frames)
        command(ROOT / "steps/train_gmm.sh", *flags, train, tmp_path / str(frames) / "model")
        log = next(tmp_path.glob(f"{frames}/log/*.log")).read_text()
        fits.append(float(log.rpartition("log likelihood ")[2].split()[0]))
    assert fits[0] != fits[1] == pytest.approx(fits[0], rel=0.02)
