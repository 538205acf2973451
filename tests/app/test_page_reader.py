import json

import kaldi_decoder

from helpers import read_csv
from regesta.app.page_reader import PageReader
from regesta.app.sources import Source


def test_pages_are_read_with_the_packed_decoder(release1, tmp_path, monkeypatch):
    path, searches = release1 / "gmm/model.json", []
    content = json.loads(path.read_text())
    content["settings"]["decoder"] = "kaldi"
    path.write_text(json.dumps(content))
    faster_decoder = kaldi_decoder.FasterDecoder

    def counted(*arguments):
        searches.append(arguments)
        return faster_decoder(*arguments)

    monkeypatch.setattr(kaldi_decoder, "FasterDecoder", counted)
    source = Source(
        "xml",
        [str(release1 / "corpus/folio4.xml")],
        ["folio4"],
        0,
        [str(release1 / "corpus/folio4.png")],
    )
    transcript, _ = PageReader(path.parent).read(source, tmp_path)
    assert len(searches) == 3
    assert [" ".join(word.text for word in line.words) for line in transcript.lines] == [
        row["text"] for row in read_csv(release1 / "expected/gmm.csv")[:6]
    ]
