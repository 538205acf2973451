"""What release 1 stored, unpacked from release1/stored.tar.xz as if it had been made in place.

    corpus/    six generated pages with tagged PAGE files
    recipe/    the `custom` recipe as `regesta init` copied it, with data/ and exp/ of both models
    gmm/       a packed GMM
    network/   a packed CRNN
    tables/    `regesta transcribe gmm` of the last two pages; page/folio5.xml was edited afterwards
    expected/  lines.csv of each model on those pages, and the release's settings and commands

Stored files hold absolute paths, and digests that depend on them. The formulas below are release
1's, repeated here so that they stay as they were.
"""

import hashlib
import json
import os
import sys
import tarfile
from pathlib import Path

ARCHIVE = Path(__file__).parent / "release1/stored.tar.xz"
PLACEHOLDER = "/@FOLDER@"
READ_PAGES = ("folio4", "folio5")
EDITED_WORD = "Corregit"
GMM_FLAGS = ("--config", "conf/small.conf")
NETWORK_FLAGS = (*GMM_FLAGS, "--optical", "crnn")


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
