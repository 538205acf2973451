"""Makes stored.tar.xz. Run it with the Python of a checkout of release 2, commit 512e7d7:

PYTHONPATH=tests:CHECKOUT CHECKOUT/tools/venv/bin/python tests/release2/make_fixtures.py
"""

import json
import lzma
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from PIL import Image

import frozen_release as frozen
from local.generators.register import generate
from regesta.app.review import DrawnLines
from regesta.config.corpus import GeneratorConfig
from regesta.config.values import START_FOLDER
from regesta.review.refresh import refresh
from regesta.review.server import create_app
from release2_client import Client, look_around, make_every_edit


def cli(folder, *words):
    subprocess.run([sys.executable, "-m", "regesta", *map(str, words)], check=True, cwd=folder)


def make_store(folder, scratch):
    generate(scratch / "ruled", GeneratorConfig(generated_pages=3, hand_noise=0.2), 0, 1)
    (folder / "scans").mkdir()
    for path in sorted(set((scratch / "ruled").glob("folio*")) - set(scratch.glob("*/*.xml"))):
        Image.open(path).convert("L").save(folder / f"scans/{path.stem}.jpg", quality=30)
    cli(folder, "transcribe", "start", "scans", "--out", "tables", "--nj", 1)
    tables = folder / "tables"
    client = Client(create_app(tables, "t", DrawnLines(tables), lambda: None).test_client(), "t")
    make_every_edit(client, 1)
    client.edit(2, "check page", checked=True)
    cli(folder, "export", "tables", "--format", "escriptorium", "--out", "sent")
    for image in folder.glob("sent/*.jpg"):
        image.unlink()
    third = client.get("state")["columns"][2]["key"]
    client.edit(3, "retype", line=client.find(3, 2, third), start=0, end=99, text="Après l'envoi")
    look_around(client)
    refresh(tables)
    shapes = {route: sorted(keys) for route, keys in client.shapes.items()}
    (folder / "expected/routes.json").write_text(json.dumps(shapes))
    for name in ("records.csv", "lines.csv", "entities.csv"):
        shutil.copyfile(tables / name, folder / "expected" / name)
    for name in ("crops", "pictures"):  # they are large, and are made again from the scans
        shutil.rmtree(tables / name)


def make_work(folder, scratch):
    """Release 1's small network stands in for the starting model, which is 30 times its size."""
    release1 = frozen.unpack(scratch / "release1")
    shutil.copytree(release1 / "corpus", folder / "corpus")
    shutil.copytree(release1 / "network", folder / "seed")
    shutil.copy(START_FOLDER / "finder.npz", folder / "seed")
    cli(folder, "train", "corpus", "--out", "mine", *frozen.TRAIN_FLAGS)
    cli(folder, "transcribe", "mine", "corpus/folio5.png", "--out", scratch / "read", "--nj", 1)
    shutil.copyfile(scratch / "read/lines.csv", folder / "expected/mine.csv")


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch).resolve() / "release2"
        (folder / "expected").mkdir(parents=True)
        make_store(folder, Path(scratch))
        make_work(folder, Path(scratch))
        frozen.freeze_release_2(folder)
        # A large dictionary finds the copies of the line finder.
        with (
            lzma.open(frozen.ARCHIVE_2, "wb", preset=9) as stream,
            tarfile.open(fileobj=stream, mode="w") as archive,
        ):
            for path in sorted(folder.iterdir()):
                archive.add(path, path.name, filter=frozen.anonymous)


if __name__ == "__main__":
    main()
