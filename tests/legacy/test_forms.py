"""A table's form of release 2 sorts a page as it did.

form.json is what that release's `learn_form` made of the first two pages that its frozen store
sent out, without their types, and sorted.json what its `arrange_page` made of the third.
"""

import json
from pathlib import Path

import frozen_release
from regesta.corpus.folder import parse_pages
from regesta.corpus.model import Corpus, Line
from regesta.image.pages import read_scan
from regesta.legacy.arranging import arrange_page
from regesta.legacy.form import Form
from regesta.legacy.frame import Frame

HERE = Path(__file__).parent


def test_a_page_is_sorted_as_release_2_sorted_it(tmp_path):
    folder = frozen_release.unpack_release_2(tmp_path, "scans", "sent")
    page = parse_pages(folder / "sent/folio_003.xml", Corpus())[1][0][0]
    lines = [Line(n.id, n.words, None, n.polygon, n.baseline) for n in page.lines]
    frame = Frame(read_scan(folder / "scans/folio_003.jpg"), lines, page.size)
    found = arrange_page(Form.read(HERE / "form.json"), frame)
    expected = json.loads((HERE / "sorted.json").read_text())
    assert [[n.id, n.record, n.column, n.role] for n in found.lines] == expected
