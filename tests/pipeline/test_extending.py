"""docs/extending.md, followed in a copy of the checkout."""

import os
import shutil

import kaldiio
import numpy as np
from PIL import Image

from helpers import ROOT, command, read_csv, regesta
from local.generators.handwriting import write_line
from regesta.lm.arpa import read_arpa


def documented_modules():
    """The page's Python examples, each headed by a comment that names its file."""
    blocks = (ROOT / "docs/extending.md").read_text().split("```python\n# ")[1:]
    return dict(block.partition("```")[0].split("\n", 1) for block in blocks)


def test_a_feature_type_a_language_model_and_a_corpus_are_a_module_each(tmp_path):
    copy, corpus = tmp_path / "copy", tmp_path / "corpus"
    generated = shutil.ignore_patterns("exp", "data", "__pycache__")
    for name in ("src", "conf", "egs", "local", "steps", "utils"):
        shutil.copytree(ROOT / name, copy / name, symlinks=True, ignore=generated)
    modules = documented_modules()
    assert len(modules) == 3
    for name, code in modules.items():
        (copy / name).write_text(code)
    corpus.mkdir()
    rows = []
    for number in range(8):
        image, _ = write_line(["Pere", "Joan", "Puig"], 0.3, np.random.default_rng(number))
        Image.fromarray(image.astype(np.uint8)).save(corpus / f"{number}.png")
        rows.append(f"folio{number // 2}\t{number}.png\tPere Joan Puig\n")
    (corpus / "lines.tsv").write_text("".join(rows))

    def run():
        flags = "--features bands --lms trigram --pack-lm trigram --augment none --stop-stage 4"
        return command(
            *(copy / "egs/custom/s5/run.sh", "--corpus", corpus, "--nj", 1, *flags.split()),
            env=os.environ | {"PYTHONPATH": str(copy / "src")},
        ).stderr

    def dimensions():
        return next(iter(kaldiio.load_scp(str(data / "bands/clean/feats.scp")).values())).shape[1]

    assert "pages: 4" in run()
    data = copy / "egs/custom/s5/data"
    assert dimensions() == 12
    model = read_arpa(data / "lang_trigram_spell_record/fold0/lm.arpa")
    assert "Puig" in model.probabilities["Pere", "Joan"]

    module = copy / "src/regesta/features/bands.py"
    module.write_text(module.read_text().replace("12", "10"))
    messages = run()
    assert "making data/bands/clean, because its Python module changed" in messages
    assert "prepare_lang: up to date" in messages
    assert dimensions() == 10


def test_a_second_system_is_a_few_lines_of_shell(release1, tmp_path):
    regesta("init", tmp_path / "mine", "--recipe", "custom")
    page = (ROOT / "docs/extending.md").read_text()
    script = tmp_path / "mine/stages/8_wide.sh"
    script.write_text(page.split("```bash\n")[1].partition("```")[0])
    script.chmod(0o755)
    work = release1 / "recipe"
    run = (tmp_path / "mine/run.sh", "--work", work, "--config", work / "conf/small.conf")
    command(*run, "--stop-stage", 8)
    rows = {row["dir"].split("/")[1]: row for row in read_csv(work / "exp/results.csv")}
    assert [rows[name]["features"] for name in ("gmm_prhlt_none", "wide")] == ["prhlt", "iam"]
    assert rows["wide"]["lm"] == "cb" and float(rows["wide"]["cer"]) < 30
    # Its own flags are not taken for contradictions of the run's.
    command(*run, "--stage", 8, "--stop-stage", 8, "--frames-per-height", 16, "--gaussians", 2)

    script.write_text(script.read_text().replace("run_queued", ""))
    assert "lacks run_queued" in command(*run, ok=False).stderr
