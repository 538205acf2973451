"""What the releases stored, unpacked as if it had been made in place. release1/stored.tar.xz has:

    corpus/    six generated pages with tagged PAGE files
    recipe/    the `custom` recipe as `regesta init` copied it, with data/ and exp/ of both models
    gmm/       a packed GMM
    network/   a packed CRNN
    tables/    `regesta transcribe gmm` of the last two pages; page/folio5.xml was edited afterwards
    expected/  lines.csv of each model on those pages, and the release's settings and commands

release2/stored.tar.xz has:

    scans/     three generated pages of a ruled register
    tables/    their output folder, without pictures. Page 1 has every kind of edit, page 2 is
               checked, page 3 was corrected after the export, and two columns are renamed
    sent/      the XML files of an export for eScriptorium that has not come back
    corpus/    release 1's corpus, and seed/ its network with a line finder
    mine/      the work directory of `regesta train corpus`, with its model
    expected/  the tables, the model's lines.csv for folio5, and the keys of review's answers

Stored files hold absolute paths, and digests that depend on them. The formulas below are the
releases', repeated here so that they stay as they were.
"""

import hashlib
import json
import os
import re
import shutil
import sqlite3
import sys
import tarfile
from contextlib import closing
from pathlib import Path

ARCHIVE = Path(__file__).parent / "release1/stored.tar.xz"
PLACEHOLDER = "/@FOLDER@"
READ_PAGES = ("folio4", "folio5")
EDITED_WORD = "Corregit"
GMM_FLAGS = ("--config", "conf/small.conf")
NETWORK_FLAGS = (*GMM_FLAGS, "--optical", "crnn")
ARCHIVE_2 = Path(__file__).parent / "release2/stored.tar.xz"
TRAIN_FLAGS = (
    *("--init-model", "seed", "--fit-steps", "2", "--finder-steps", "0", "--nj", "1"),
    *("--line-height", "32", "--pixel-rows", "16", "--columns-per-height", "32"),
    *("--spell-order", "2", "--tune-words", "20", "--lms", "cb"),
)


def _digest(content):
    return hashlib.sha256(content).hexdigest()[:20]


def _state(path):
    return path.name, path.stat().st_size, path.stat().st_mtime_ns


def _path_digests(folder, root):
    """The digests of the corpus and of the pages that were read, if `folder` stood at `root`."""
    corpus = folder / "corpus"
    described = [(f"{root}/corpus", [_state(path) for path in sorted(corpus.iterdir())])]
    model = _digest((folder / "gmm/model.json").read_bytes())
    for page in READ_PAGES:
        states = [_state(corpus / f"{page}.{suffix}") for suffix in ("xml", "png")]
        described.append((model, [page], 0, [f"{root}/corpus/{page}.xml"], states))
    return [_digest(ascii(item).encode()) for item in described]


def _replace(files, changes):
    """Replace text in files, keeping their times. Returns the digests that this changed."""
    digests = {}
    for path in files:
        status = path.stat()
        before = after = path.read_bytes()
        for old, new in changes.items():
            after = after.replace(old.encode(), new.encode())
        if after != before:
            path.write_bytes(after)
            os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
            digests[_digest(before)] = _digest(after)
    return digests


def relocate(folder, old, new):
    files = [path for path in folder.rglob("*") if path.is_file() and not path.is_symlink()]
    digests = _replace(files, {old: new})
    digests |= zip(_path_digests(folder, old), _path_digests(folder, new), strict=True)
    _replace([path for path in files if path.suffix == ".json"], digests)


def unpack(folder):
    folder = folder.resolve()
    with tarfile.open(ARCHIVE) as archive:
        archive.extractall(folder, filter="tar")
    relocate(folder, PLACEHOLDER, str(folder))
    (folder / "recipe/.python").write_text(f"{sys.executable}\n")
    return folder


def interface(folder):
    return json.loads((folder / "expected/interface.json").read_text())


def anonymous(member):
    return member.replace(uid=0, gid=0, uname="", gname="", deep=False)


def _relocate_2(folder, old, new):
    """The store is left as it is: it finds scans that have moved together with it."""
    parts = (folder / name for name in ("mine", "expected"))
    files = [p for part in parts for p in part.rglob("*") if p.is_file() and not p.is_symlink()]
    digests = _replace(files, {old: new})
    for name in ("corpus", "seed") if (folder / "seed").exists() else ():
        inside = sorted((folder / name).rglob("*"), key=lambda p: (len(p.parts), p))
        inside = [path for path in inside if path.name != "provenance.json"]
        states = [
            (str(p.relative_to(folder / name)), *_state(p)[1:]) for p in inside if p.is_file()
        ]
        before, after = (_digest(ascii((f"{at}/{name}", states)).encode()) for at in (old, new))
        digests[before] = after
    # The seed's digest depends on times that an archive rounds, so the stored one is looked up.
    for record in (p.read_text() for p in files if p.suffix == ".json" and "mine" in p.parts):
        digests |= dict.fromkeys(re.findall(r'/seed": "(\w{20})"', record), after)
    _replace([path for path in files if path.suffix == ".json"], digests)


def freeze_release_2(folder):
    """Take out what names the machine."""
    for path in [p for name in ("*.log", "*.plan", ".lock", ".python") for p in folder.rglob(name)]:
        path.unlink()
    for path in list(folder.rglob("__pycache__")):
        shutil.rmtree(path)
    with closing(sqlite3.connect(folder / "tables/store.sqlite", isolation_level=None)) as db:
        (model,) = db.execute("SELECT value FROM facts WHERE name = 'model'").fetchone()
        moved = json.dumps([f"{PLACEHOLDER}/start", json.loads(model)[1]])
        db.execute("UPDATE facts SET value = ? WHERE name = 'model'", (moved,))
        db.execute("VACUUM")
    _relocate_2(folder, str(folder), PLACEHOLDER)


def unpack_release_2(folder, *parts):
    """With `parts`, only those of its folders."""
    folder = folder.resolve()
    with tarfile.open(ARCHIVE_2) as archive:
        wanted = (m for m in archive if not parts or m.name.split("/")[0] in parts)
        archive.extractall(folder, wanted, filter="tar")
    _relocate_2(folder, PLACEHOLDER, str(folder))
    return folder
