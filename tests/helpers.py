"""Small corpora and runs that several test modules use."""

import csv
import os
import subprocess
import sys
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np
import pytest
from lxml import etree
from PIL import Image

from local.generators.handwriting import write_line
from local.generators.licences import invent
from regesta.base.locks import file_lock
from regesta.config.corpus import GeneratorConfig
from regesta.corpus.datadir import Sentence
from regesta.lm.tokens import category, person

ROOT = Path(__file__).resolve().parents[1]
PAGE_NS = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"
SMALL_MODEL = ["--gaussians", "2", "--mmi-iterations", "0", "--tune-words", "150"]
TINY = [
    *("--generated-pages", "6", "--generated-records", "4", "--hand-noise", "0.4"),
    *("--fold-count", "3", "--folds", "0 1", "--lms", "cb mggi_cn", *SMALL_MODEL),
]


def real_corpus(name):
    folder = Path(os.environ.get("REGESTA_CORPORA", "/nonexistent"), name)
    if not folder.exists():
        pytest.skip(f"REGESTA_CORPORA has no {name}")
    return folder


def made_once(factory, name, make):
    """Build a folder once, for all of pytest's workers."""
    base = factory.getbasetemp()
    base = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    with file_lock(base / f"{name}.lock"):
        if not (base / f"{name}.done").exists():
            make(base / name)
            (base / f"{name}.done").touch()
    return base / name


def command(*words, ok=True, **options):
    done = subprocess.run(
        list(map(str, words)), capture_output=True, text=True, timeout=900, **options
    )
    assert "Traceback" not in done.stderr, done.stderr
    assert (done.returncode == 0) == ok, done.stdout + done.stderr
    return done


def recipe_words(name, work, *flags):
    return [
        str(ROOT / "egs" / name / "s5/run.sh"),
        "--work",
        str(work),
        "--nj",
        "1",
        *map(str, flags),
    ]


def recipe(name, work, *flags, **options):
    return command(*recipe_words(name, work, *flags), **options)


def regesta(*words, **options):
    return command(sys.executable, "-m", "regesta", *words, **options)


def read_csv(path):
    with open(path, encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream))


def pooled(work):
    return {row["lm"]: row for row in read_csv(work / "exp/results.csv") if row["fold"] == "all"}


def sentence(text, key="r", page="p"):
    """From "word word/label ..."."""
    pairs = [(token.partition("/")[0], token.partition("/")[2] or "-") for token in text.split()]
    return Sentence(key, page, *zip(*pairs, strict=True))


def licences(pages=12, records=6, seed=0):
    return invent(
        GeneratorConfig().with_values(generated_pages=pages, generated_records=records, seed=seed)
    )


def page_xml(body, image="p.png", size=(400, 200), namespace=PAGE_NS):
    return (
        f'<?xml version="1.0" encoding="UTF-8"?><PcGts xmlns="{namespace}"><Page '
        f'imageFilename="{image}" imageWidth="{size[0]}" '
        f'imageHeight="{size[1]}">{body}</Page></PcGts>'
    )


def draw_register(folder, name, records, gap=70, marks=False):
    """A scan with one region a record, and its tagged PAGE file. Returns the lines' boxes."""
    random = np.random.default_rng(len(records[0].words))
    count = sum(len(record.breaks) for record in records)
    scan = np.full((max(1900, 200 + 72 * count + gap * len(records)), 1750), 255, np.float32)
    top, regions, boxes = 90, [], []
    for number, record in enumerate(records):
        lines = []
        for span in record.spans():
            words, labels = record.words[span], record.labels[span]
            image, _ = write_line(words, 0.4, random)
            right, bottom = 100 + image.shape[1], top + len(image)
            scan[top:bottom, 100:right] *= np.minimum(image / np.quantile(image, 0.35), 1)
            offsets = np.cumsum([0, *(len(word) + 1 for word in words)])
            tags = " ".join(
                f"{label} {{offset:{offset}; length:{len(word)};}}"
                for word, label, offset in zip(words, labels, offsets, strict=False)
                if label != "-"
            )
            lines.append(
                f'<TextLine id="l{len(boxes)}" custom="{tags}"><Coords points="100,{top + 8} '
                f"{right},{top + 8} "
                f'{right},{bottom - 8} 100,{bottom - 8}"/><Baseline points="100,{top + 54} '
                f'{right},{top + 54}"/>'
                f"<TextEquiv><Unicode>{escape(' '.join(words))}</Unicode></TextEquiv></TextLine>"
            )
            boxes.append((100, top, right, bottom))
            top += 72
        if marks:
            fee, _ = write_line(["iiii"], 0.2, random)
            scan[top - 72 : top + 16, 1560 : 1560 + fee.shape[1]] *= np.minimum(
                fee / np.quantile(fee, 0.35), 1
            )
        regions.append(
            f'<TextRegion id="r{number}"><Coords points="0,0 9,0 '
            f'9,9"/>{"".join(lines)}</TextRegion>'
        )
        top += gap
    folder.mkdir(parents=True, exist_ok=True)
    Image.fromarray((scan * 0.85).astype(np.uint8)).save(folder / f"{name}.png")
    (folder / f"{name}.xml").write_text(page_xml("".join(regions), f"{name}.png", scan.shape[::-1]))
    return boxes


def word_table(path, records):
    rows = ["word_id\tcategory\tperson\tword"]
    for record in records:
        for line, span in enumerate(record.spans()):
            for number, (word, label) in enumerate(
                zip(record.words[span], record.labels[span], strict=True)
            ):
                kind = "other" if label == "-" else category(label)
                rows.append(
                    f"{record.key}_Line{line}_Word{number}\t"
                    f"{kind}\t{person(label) or 'none'}\t{word}"
                )
    path.write_text("\n".join(rows) + "\n")
    return path


def assert_valid(file, schema):
    tree = etree.parse(real_corpus("schemas") / schema)
    for reference in tree.iter("{*}import"):
        reference.set("schemaLocation", "xlink.xsd")
    etree.XMLSchema(tree).assertValid(etree.parse(file))
