"""Lines that miss the writing are scaled onto it, or kept from training."""

import cv2
import numpy as np
import pytest

from helpers import page_xml
from regesta.config.corpus import ImportConfig
from regesta.importing import leave_out_lines_off_ink, read_corpus

ROWS = [(60 + 37 * (n % 3), 90 + 52 * n + 9 * (n % 4)) for n in range(9)]


def corpus_of(folder, scale=1.0, rows=ROWS, written=ROWS):
    random = np.random.default_rng(0)
    scan = random.normal(215, 3, (1200, 1400)).astype(np.uint8)
    for x, y in written:
        text = " ".join("".join(random.choice(list("anemoudlr"), 6)) for _ in range(5))
        cv2.putText(scan, text, (x, y), cv2.FONT_HERSHEY_SIMPLEX, 1, 40, 2)
    cv2.imwrite(str(folder / "p.png"), scan)

    def points(*pairs):
        return " ".join(f"{x * scale:.0f},{y * scale:.0f}" for x, y in pairs)

    lines = "".join(
        f'<TextLine id="l{n}"><Coords points="'
        + points((x, y - 30), (x + 480, y - 30), (x + 480, y + 12), (x, y + 12))
        + f'"/><Baseline points="{points((x, y), (x + 480, y))}"/>'
        "<TextEquiv><Unicode>some words</Unicode></TextEquiv></TextLine>"
        for n, (x, y) in enumerate(rows)
    )
    content = page_xml(f'<TextRegion id="r">{lines}</TextRegion>', size=scan.shape[::-1])
    (folder / "p.xml").write_text(content)
    return read_corpus(folder, ImportConfig())


@pytest.mark.parametrize("scale", [1, 0.5, 0.25, 0.72, 1.5, 3])
def test_the_scale_that_fits_is_found(tmp_path, scale):
    corpus = corpus_of(tmp_path, scale)
    found = [line.baseline[0] for line in corpus.pages[0].lines if line.on_ink]
    assert np.allclose(found, ROWS, atol=9)
    assert ["times their coordinates" in note for note in corpus.notes] == [True] * (scale != 1)


def test_a_line_on_blank_paper_is_named_and_not_trained_on(tmp_path):
    corpus = corpus_of(tmp_path, rows=[*ROWS, (700, 1000)])
    assert "line l9: a transcribed line has no ink" in corpus.notes[0]
    leave_out_lines_off_ink(corpus)
    assert [line.id for line in corpus.pages[0].lines] == [f"l{n}" for n in range(9)]


def test_a_page_that_no_scale_fits_is_named_and_not_trained_on(tmp_path):
    corpus = corpus_of(tmp_path, written=[(800, 90), (800, 140), (700, 190)])
    assert "blank paper at any scale" in corpus.notes[0]
    leave_out_lines_off_ink(corpus)
    assert not corpus.pages[0].lines and len(corpus.skipped) == len(ROWS)
