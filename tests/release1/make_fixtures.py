"""Makes stored.tar.xz. Run it with the Python of a checkout of release 1, commit 6fcb6f3:

PYTHONPATH=CHECKOUT:tests CHECKOUT/tools/venv/bin/python tests/release1/make_fixtures.py
"""

import inspect
import json
import os
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

import frozen_release as frozen
import regesta
from local.generators.handwriting import write_line
from regesta.base.conf import declarations

MADE_AT = 1_700_000_000  # whole seconds, which an archive keeps exactly
SMALL = """\
corpus=../../corpus
nj=1
lms=cb
augment=none
records=region
line_height=32
frames_per_height=16
grid_rows=6
dimension=10
gaussians=2
mmi_iterations=0
spell_order=2
pixel_rows=16
columns_per_height=32
conv_channels="8 12"
conv_pool_rows="1 2"
conv_pool_columns="1 1"
crnn_cells=24
crnn_layers=1
batch_size=2
distortion=0
dropout=0
learning_rate=0.01
epochs=160
patience=160
"""


def draw_page(folder, name, random):
    scan, regions = np.full((680, 700), 255, np.uint8), []
    for record in range(3):
        lines = []
        for row, (lead, role) in enumerate((("de", "husband"), ("ab", "wife"))):
            given = random.choice([["Pere", "Joan", "Pau"], ["Anna", "Maria"]][row])
            surname = random.choice(["Mas", "Puig", "Roca"])
            image, _ = write_line([lead, given, surname], 0.2, random)
            top, right = 30 + 210 * record + 85 * row, 40 + image.shape[1]
            scan[top : top + len(image), 40:right] = np.where(image < 140, 40, 255)
            tags = (
                f"{role}.name {{offset:3; length:{len(given)};}} "
                f"{role}.surname {{offset:{4 + len(given)}; length:{len(surname)};}}"
            )
            lines.append(
                f'<TextLine id="l{record}{row}" custom="{tags}"><Coords points="40,{top + 8} '
                f'{right},{top + 8} {right},{top + 80} 40,{top + 80}"/>'
                f'<Baseline points="40,{top + 54} {right},{top + 54}"/>'
                f"<TextEquiv><Unicode>{lead} {given} {surname}</Unicode></TextEquiv></TextLine>"
            )
        regions.append(f'<TextRegion id="r{record}">{"".join(lines)}</TextRegion>')
    Image.fromarray(scan).save(folder / f"{name}.png", optimize=True)
    (folder / f"{name}.xml").write_text(
        '<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15">'
        f'<Page imageFilename="{name}.png" imageWidth="700" imageHeight="680">'
        f"{''.join(regions)}</Page></PcGts>"
    )


def command(*words):
    done = subprocess.run(list(map(str, words)), check=True, stdout=subprocess.PIPE, text=True)
    return done.stdout


def cli(*words):
    return command(sys.executable, "-m", "regesta", *words)


def describe_interface():
    commands = ("init", "validate", "tag", "transcribe", "search", "compare")
    public = {name: getattr(regesta, name) for name in regesta.__all__ if name != "RegestaError"}
    return {
        "settings": {name: [item.kind, item.default] for name, item in declarations().items()},
        "flags": {c: sorted(set(re.findall(r"--[a-z-]+", cli(c, "--help")))) for c in commands},
        "parameters": {
            name: [[p.name, p.kind.name] for p in inspect.signature(item).parameters.values()]
            for name, item in public.items()
        },
    }


def make(folder):
    corpus, recipe, expected = folder / "corpus", folder / "recipe", folder / "expected"
    corpus.mkdir()
    expected.mkdir()
    for page in range(6):
        draw_page(corpus, f"folio{page}", np.random.default_rng(page))
    for path in corpus.iterdir():
        os.utime(path, (MADE_AT, MADE_AT))
    cli("init", recipe, "--recipe", "custom")
    (recipe / "conf/small.conf").write_text(SMALL)
    pages = [corpus / f"{page}.xml" for page in frozen.READ_PAGES]
    for name, flags in (("network", frozen.NETWORK_FLAGS), ("gmm", frozen.GMM_FLAGS)):
        print(command(recipe / "run.sh", *flags))
        shutil.copytree(recipe / "exp/model", folder / name)
        shutil.rmtree(folder / "tables", ignore_errors=True)
        cli("transcribe", folder / name, *pages, "--out", folder / "tables", "--nj", 1)
        shutil.copyfile(folder / "tables/lines.csv", expected / f"{name}.csv")
    (expected / "interface.json").write_text(json.dumps(describe_interface()))

    # Logs, the lock and .python name the machine; they are no part of what a run stores.
    for path in [*folder.rglob("*.log"), *folder.rglob("*.plan")]:
        path.unlink()
    (recipe / "exp/.lock").unlink()
    (recipe / ".python").unlink()
    for path in folder.rglob("__pycache__"):
        shutil.rmtree(path)

    edited = folder / "tables/page/folio5.xml"
    text = edited.read_text()
    surname = re.search(r"<Unicode>de \w+ (\w+)</Unicode>", text)
    edited.write_text(text[: surname.start(1)] + frozen.EDITED_WORD + text[surname.end(1) :])
    for path in (folder / "tables").rglob("*"):
        moment = MADE_AT + (3600 if path == edited else 60)
        os.utime(path, (moment, moment))


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch).resolve()
        make(folder)
        frozen.relocate(folder, str(folder), frozen.PLACEHOLDER)
        with tarfile.open(frozen.ARCHIVE, "w:xz") as archive:
            for path in sorted(folder.iterdir()):
                archive.add(path, path.name, filter=frozen.anonymous)


if __name__ == "__main__":
    main()
