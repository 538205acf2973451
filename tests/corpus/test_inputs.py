"""Each form that users bring gives the result of its clean twin, or names the cause."""

import re
import shutil
import unicodedata

import numpy as np
import pytest
from PIL import Image

from helpers import PAGE_NS, ROOT, licences, page_xml, real_corpus, regesta
from regesta import RegestaError
from regesta.base.settings import Settings
from regesta.base.tables import read_word_list
from regesta.config.corpus import GeneratorConfig, ImportConfig, SplitConfig
from regesta.config.image import LineConfig
from regesta.config.language import LanguageConfig
from regesta.config.run import ExperimentConfig
from regesta.config.search import SearchConfig
from regesta.corpus import xml
from regesta.corpus.datadir import DataDir
from regesta.corpus.folds import make_folds
from regesta.corpus.model import Line
from regesta.corpus.prepare import to_data
from regesta.corpus.word_table import read_entries
from regesta.image import files
from regesta.image.files import read_grey
from regesta.image.normalise import normalise_scan
from regesta.importing import read_corpus
from sample_files import (
    BASELINE,
    CLEAN,
    COORDS,
    LINE,
    SCAN,
    SHAPE,
    TABLE,
    TEXT,
    alto,
    load,
    put,
    region,
    word,
)

BOX = [(10, 20), (390, 20), (390, 70), (10, 70)]
WORDS = ["à", "Pere", "ſaſtre"]


PAGE_TWINS = {
    "2010 schema": page_xml(region(), namespace=PAGE_NS.replace("2019-07-15", "2010-03-19")),
    "Point elements": page_xml(
        region(
            "<Coords>"
            + "".join(f'<Point x="{x}" y="{y}"/>' for x, y in BOX)
            + "</Coords>"
            + BASELINE
            + TEXT
        )
    ),
    "floats": CLEAN.replace("10,20", "10.0,2e1"),
    "table cell": page_xml(
        '<TableRegion id="t"><TableCell id="c" '
        f'row="0"><TextLine>{COORDS}{BASELINE}{TEXT}</TextLine></TableCell></TableRegion>'
    ),
    "nested regions": page_xml(f'<TextRegion id="outer">{region()}</TextRegion>'),
    "vendor elements": page_xml(
        '<v:TextLine xmlns:v="urn:v"/><!-- note -->'
        + region('<v:TextEquiv xmlns:v="urn:v"/>' + COORDS + BASELINE + TEXT)
    ),
    "indexed readings": page_xml(
        region(
            COORDS
            + BASELINE
            + '<TextEquiv index="2"><Unicode>no</Unicode></TextEquiv>'
            + TEXT.replace("<TextEquiv>", '<TextEquiv index="1">')
        )
    ),
    "text on words": page_xml(region(COORDS + BASELINE + "".join(map(word, WORDS)))),
    "NFD": unicodedata.normalize("NFD", CLEAN),
    "Unicode spaces": CLEAN.replace("à Pere ", "à\u00a0\u2009Pere\u200b"),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "CRLF": CLEAN.replace("><", ">\r\n<"),
}
ALTO_TWINS = {
    **{f"version {version}": alto(LINE, version) for version in (2, 3, 4)},
    "commas": alto(LINE.replace("10 20 390 20 390 70 10 70", "10,20 390,20 390,70 10,70")),
    "floats in ALTO": alto(LINE.replace("390", "390.00")),
    "box alone": alto(
        LINE.replace(SHAPE, "").replace(
            "<TextLine", '<TextLine HPOS="10" VPOS="20" WIDTH="380" HEIGHT="50"'
        )
    ),
    "a String a word": alto(
        LINE.replace("à Pere ", 'à"/><SP/><String CONTENT="Pere"/><SP/><String CONTENT="')
    ),
    "one-number baseline": alto(LINE.replace("10 60 390 60", "60")),
}


@pytest.mark.parametrize("form", [*PAGE_TWINS, *ALTO_TWINS])
def test_xml_twins(tmp_path, form):
    (line,), skipped = load(tmp_path, (PAGE_TWINS | ALTO_TWINS)[form])
    assert (line.words, line.polygon, line.baseline, skipped) == (
        WORDS,
        BOX,
        [(10, 60), (390, 60)],
        [],
    )


def test_hyp_ends_its_word(tmp_path):
    assert (
        load(tmp_path, alto(LINE.replace("</TextLine>", '<HYP CONTENT="¬"/></TextLine>')))[0][
            0
        ].words[-1]
        == "ſaſtre¬"
    )


def test_windows_1252_declared_or_not(tmp_path):
    for text in (CLEAN, CLEAN.replace("UTF-8", "windows-1252")):
        assert load(tmp_path, text.replace("ſ", "s").encode("cp1252"))[0][0].words[0] == "à"


def cut(folder, content):
    put(folder, content)
    page = read_corpus(folder, ImportConfig()).pages[0]
    return normalise_scan(read_grey(page.image), page.lines, page.size, LineConfig())[0].image


def test_other_units_and_sizes_are_scaled_to_the_image(tmp_path):
    doubled = re.sub(r"\d+", lambda number: str(2 * int(number[0])), LINE)
    for unit in ("mm10", "pixel"):
        assert np.array_equal(
            cut(tmp_path, alto(doubled, unit=unit, size=(800, 400))), cut(tmp_path, CLEAN)
        )


@pytest.mark.parametrize(
    "shape",
    [
        COORDS,
        BASELINE,
        '<Coords points="-30,-5.5 900,-5 900,70 -30,70"/>',
        '<Coords points="5,5"/>' + BASELINE,
        COORDS + '<Baseline points="9,9"/>',
    ],
)
def test_partial_and_overhanging_shapes_are_cut(tmp_path, shape):
    assert cut(tmp_path, page_xml(region(shape + TEXT))).min() < 100


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('<Coords points="5,5"/>' + TEXT, "more than one point"),
        ('<Coords points="5,5 7"/>' + TEXT, "odd number"),
        ('<Coords points="500,5 700,9 600,40"/>' + TEXT, "outside the page"),
        (COORDS, "no text"),
        (COORDS + "<TextEquiv><Unicode/></TextEquiv>", "no text"),
    ],
)
def test_a_bad_line_costs_that_line(tmp_path, line, cause):
    lines, (reason,) = load(tmp_path, page_xml(region() + region(line, name="bad")))
    assert len(lines) == 1 and "p.xml" in reason and "lbad" in reason and cause in reason


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (CLEAN[:-30], "not well-formed"),
        (page_xml("<a>" * 400 + "</a>" * 400), "not well-formed"),
        (
            CLEAN.replace("<PcGts", '<!DOCTYPE x [<!ENTITY e SYSTEM "secret.txt">]><PcGts').replace(
                "Pere", "&e;"
            ),
            "never resolved",
        ),
        (alto(LINE, unit="mm10", size=("", "")), "no WIDTH"),
    ],
)
def test_a_bad_page_costs_that_page(tmp_path, content, cause):
    put(tmp_path, content, "q.xml", "q.png")
    lines, (reason,) = load(tmp_path, CLEAN)
    assert len(lines) == 1 and "q.xml" in reason and cause in reason


def test_limits_refuse_at_once(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MAX_PIXELS", 1000)
    assert "the limit is 1000" in load(tmp_path, CLEAN)[1][0]
    monkeypatch.setattr(xml, "MAX_BYTES", 10)
    assert "larger than the limit" in load(tmp_path)[1][0]


@pytest.mark.parametrize(
    "content",
    [
        page_xml(
            region(
                attributes=(
                    'custom="readingOrder {index:0;} textStyle {offset:0; length:1;} '
                    'husband.name {offset:2; length:4;}"'
                )
            )
        ),
        page_xml(
            region(
                COORDS
                + word("à", category="other", person="none")
                + word("Pere", category="name", person="husband")
                + word("x")
            )
        ),
        alto(
            LINE.replace("à Pere ", 'à"/><String TAGREFS="n" CONTENT="Pere"/><String CONTENT="'),
            tags='<NamedEntityTag ID="n" LABEL="husband.name"/>',
        ),
    ],
)
def test_entity_tags(tmp_path, content):
    assert load(tmp_path, content)[0][0].labels == ["-", "husband.name", "-"]


def placed(name, x, y, text=None, width=80):
    shape = f'<Coords points="{x},{y} {x + width},{y + 18}"/>'
    return (
        "<TextLine "
        f'id="{name}">{shape}<TextEquiv><Unicode>{text or name}</Unicode></TextEquiv></TextLine>'
    )


def records_of(lines):
    return [
        [line.id for line in lines if line.record == r]
        for r in dict.fromkeys(n.record for n in lines)
    ]


def test_reading_order_is_the_files_or_else_the_pages(tmp_path):
    body = (
        f'<TextRegion id="B">{placed("d", 200, 40)}{placed("c", 200, 10)}</TextRegion><TextRegion '
        f'id="A">{placed("a", 9, 90)}</TextRegion>'
    )
    order = (
        '<ReadingOrder><OrderedGroup><RegionRefIndexed index="1" '
        'regionRef="A"/><RegionRefIndexed index="0" regionRef="B"/></OrderedGroup></ReadingOrder>'
    )
    assert records_of(load(tmp_path, page_xml(body), records="region")[0]) == [["a"], ["c", "d"]]
    assert records_of(load(tmp_path, page_xml(order + body), records="region")[0]) == [
        ["c", "d"],
        ["a"],
    ]


def test_records_by_row_and_by_pattern_with_derived_labels(tmp_path):
    cells = [
        placed(f"{c}{r}", 5 + 100 * i, 10 + 30 * r + 3 * i)
        for r in (2, 0, 1)
        for i, c in enumerate("abcd")
    ]
    lines, _ = load(
        tmp_path,
        page_xml(f"<TextRegion>{''.join(cells)}</TextRegion>"),
        records="row",
        tables_a_page=2,
    )
    assert records_of(lines) == [[f"{a}{r}", f"{b}{r}"] for a, b in ("ab", "cd") for r in range(3)]
    body = (
        placed("b", 30, 40, "et Anne")
        + placed("a", 9, 10, "7...Bail - Jean")
        + placed("c", 9, 70, "8 Vente")
    )
    rules = {
        "rewrite": r"\.{3} => \s",
        "label_rules": r"(?P<day>\d+) (?P<act>\w+)(?P<party>.*)",
        "label_scope": "record",
    }
    lines, _ = load(
        tmp_path,
        page_xml(f"<TextRegion>{body}</TextRegion>"),
        records="pattern",
        record_start=r"^\d",
        **rules,
    )
    assert records_of(lines) == [["a", "b"], ["c"]]
    assert [line.labels for line in lines[:2]] == [["day", "act", "-", "party"], ["party", "party"]]


def test_folders(tmp_path):
    root = tmp_path / 'l\'été "1"'
    put(root, CLEAN, "page/p.xml")
    put(root, alto(LINE), "alto/p.xml")
    put(root, CLEAN, "renamed.xml", "renamed.JPG")
    for litter in ("METS.xml", ".DS_Store", "__MACOSX/._p.xml", "page/._p.xml"):
        put(root, "<mets/>" if litter == "METS.xml" else b"\0\5", litter, None)
    for name in ("a b", "a_b", "1", "13", "1-2"):
        put(root, CLEAN, f"more/{name}.xml", f"more/{name}.png")
    corpus = read_corpus(root, ImportConfig())
    assert len(corpus.pages) == 7 and not corpus.skipped
    to_data(corpus).write(tmp_path / "data")
    data = DataDir.read(tmp_path / "data")
    speakers = [data["utt2spk"][key] for key in data.keys]
    assert len(set(speakers)) == 7 and speakers == sorted(speakers)
    assert "pages: 7" in regesta("validate", root).stdout


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_line_images_with_transcripts(tmp_path, encoding):
    for name in (f"{page}_{line}" for page in (1, 13, 2) for line in (1, 2, 10)):
        put(tmp_path, f"à <s> #0 {name}\r\n".encode(encoding), f"{name}.gt.txt", f"{name}.png")
    put(tmp_path, "", "2_3.gt.txt", "2_3.png")
    put(tmp_path, "lost", "2_4.gt.txt", None)
    lines, skipped = load(tmp_path)
    assert [line.words for line in lines[:3]] == [["à", "<s>", "#0", f"1_{n}"] for n in (1, 2, 10)]
    assert (
        len(lines) == 9 and len(skipped) == 2 and "2_4.gt.txt: its image is missing" in skipped[0]
    )


def saved_forms():
    grey = Image.fromarray(SCAN)
    clear = Image.fromarray(np.dstack([0 * SCAN] * 3 + [255 - SCAN]))
    exif = Image.Exif()
    exif[0x0112] = 6
    yield from ((grey.convert(mode), "a.png", {}) for mode in ("1", "P", "RGB", "LA"))
    yield from ((grey, name, {}) for name in ("a.tif", "a.jp2"))
    yield from (
        (Image.fromarray(SCAN.astype(np.uint16) * factor), "a.tif", {}) for factor in (257, 16)
    )
    yield from ((grey.convert(mode), "a.jpg", {"quality": 98}) for mode in ("L", "RGB", "CMYK"))
    yield clear, "a.png", {}
    yield grey.rotate(90, expand=True), "a.jpg", {"quality": 98, "exif": exif}


@pytest.mark.parametrize(("image", "name", "options"), list(saved_forms()))
def test_image_forms(tmp_path, image, name, options):
    image.save(tmp_path / name, **options)
    assert np.abs(read_grey(tmp_path / name, size=(400, 200)).astype(int) - SCAN).mean() < 1.5


def test_multi_page_tiff_and_truncated_images(tmp_path):
    Image.fromarray(SCAN * 0).save(
        tmp_path / "v.tif", save_all=True, append_images=[Image.fromarray(SCAN)]
    )
    put(tmp_path, page_xml(region(), "v.tif"), "v_0002.xml", None)
    put(tmp_path, CLEAN)
    (tmp_path / "p.png").write_bytes((tmp_path / "p.png").read_bytes()[:90])
    corpus = read_corpus(tmp_path, ImportConfig())
    (page,), (skipped,) = corpus.pages, corpus.skipped
    assert (
        np.array_equal(read_grey(page.image, page.frame), SCAN)
        and "p.png: not a readable" in skipped.reason
    )


@pytest.mark.parametrize(
    "text",
    [
        TABLE.replace("\t", ","),
        TABLE.replace("\t", ";"),
        "Licences, 1617\n\n" + TABLE,
        TABLE.replace("word_id", "Word ID"),
        TABLE.replace("\np", "\n\t\t\t\n\np"),
        TABLE + TABLE,
    ],
)
def test_table_twins(tmp_path, text):
    (tmp_path / "t").write_text(text)
    assert [(entry.word, entry.label) for entry in read_entries(tmp_path / "t")] == [
        ("NA", "wife.name"),
        ("null", "-"),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Puig\nnan\nPuig\n",
        "Puig,2\n\nnan\n",
        "Puig 2\nnan 1",
        "Puig,2\nnan,1\nTotal,3\n",
        "Names of 1617\nCount;Surname\n2;Puig\n1;nan\n",
        "WORD\tCOUNT\nPuig\t1\nnan\t1\nPuig\t1\n",
    ],
)
def test_word_list_twins(tmp_path, text):
    (tmp_path / "t").write_text(text)
    assert read_word_list(tmp_path / "t", "surname") == {"Puig": 2, "nan": 1}


def test_table_mistakes_name_their_line(tmp_path):
    (tmp_path / "t").write_bytes("Puig\nИванов\n".encode("cp1251"))
    with pytest.raises(RegestaError, match="t:2: unknown text encoding"):
        read_word_list(tmp_path / "t")
    (tmp_path / "t").write_text(TABLE + "p_Record1_Word2\tname\n")
    with pytest.raises(RegestaError, match="t:4: 2 cells"):
        read_entries(tmp_path / "t")
    (tmp_path / "t").write_text("Puig;2\nMas;1.234\n")
    with pytest.raises(RegestaError, match="t:2: the count"):
        read_word_list(tmp_path / "t")


def test_conf_files(tmp_path):
    conf = tmp_path / "my.conf"
    conf.write_bytes(
        (
            '\ufeff# note\r\nbeam = 9.50 # wide\r\nlms="cb '
            'word"\r\ngrammar=g\r\nanchors=$(rm x)\r\n'
        ).encode()
    )
    settings, rest = Settings().with_arguments(["--beam", "7", "x", "--config", str(conf)])
    assert (settings.get(SearchConfig).beam, rest) == (7, ["x"])
    assert settings.get(ExperimentConfig).lms == ("cb", "word")
    language = settings.get(LanguageConfig)
    assert language.grammar == tmp_path / "g" and language.anchors == "$(rm x)"
    for text, message in (
        ("\ngausians=3", "my.conf:2: unknown option gausians; did you mean gaussians"),
        ("states=0", "from 1 to 24"),
    ):
        conf.write_text(text)
        with pytest.raises(RegestaError, match=message):
            Settings().with_file(conf)


def test_marks_are_never_ink(tmp_path):
    from regesta.corpus.marks import join_graphemes, split_graphemes

    text = "Jua$ ^^(de S^(t)) Bar^(a). [de] [S^(t) Pau] /xxxxx/ -----"
    content = page_xml(region(COORDS + f"<TextEquiv><Unicode>{text}</Unicode></TextEquiv>"))
    (line,), _ = load(tmp_path, content, marks="esposalles")
    assert line.words == ["Jua$", "de", "S^(t)", "Bar^(a)."]
    assert line.ink == ["Jua$", "Bar^(a).", "de", "S^(t)", "Pau", "/xxxxx/", "-----"]
    assert load(tmp_path, marks="esposalles", keep_marks="crossed")[0][0].words == [
        "Jua",
        "Bara.",
        "de",
        "St",
        "Pau",
        "/xxxxx/",
    ]
    for marks, written, graphemes in (
        ("esposalles", "Ju$^(an).", ("J", "u$", "^a", "^n", ".")),
        ("caret", "M^re....", ("M", "^r", "^e", "....")),
    ):
        assert (
            split_graphemes(written, marks) == graphemes
            and join_graphemes(graphemes, marks) == written
        )


def test_iehhr_faults_are_named_and_the_rest_is_read(tmp_path):
    from local.generators.iehhr_layout import write_records

    records = licences(3, 1)
    write_records(tmp_path, records, GeneratorConfig())
    first, second, third = sorted(tmp_path.glob("*/*/lines"))
    next(first.glob("*Line0.png")).unlink()
    labels = next(second.glob("*category.txt"))
    labels.write_text(labels.read_text().replace(":other", ":", 1))
    for path in third.glob("*.txt"):
        path.unlink()  # the word files serve instead, in which Word10 sorts before Word2
    for path in (third.parent / "words").iterdir():
        path.write_text("\n".join(sorted(path.read_text().splitlines())))
    lines, skipped = load(tmp_path)
    assert len(skipped) == 2 and re.search(
        r"category.txt:1: \S+ has \d+ labels for \d+ words", skipped[0]
    )
    assert "Line0.png: the image is missing" in skipped[1]
    assert (
        tuple(w for line in lines if line.record == records[2].key for w in line.words)
        == records[2].words
    )


def test_the_competitions_test_records_take_their_truth_from_gt_and_are_the_test_set(tmp_path):
    from local.generators.iehhr_layout import write_records

    write_records(tmp_path, licences(3, 1), GeneratorConfig())
    test = tmp_path / "IEHHR_test"
    (test / "gt").mkdir(parents=True)
    regions = ""
    for record, count in ((1, 11), (2, 1), (3, 1)):
        name = f"idPage77_Record{record}"
        lines = "".join(
            f'<TextLine id="Record{record}_Line{n}"><Coords points="0,{n} 9,{n} 9,99"/><Word>'
            '<Property key="category" value="name"/><Property key="person" value="wife"/>'
            f"<TextEquiv><Unicode>Anna{n}</Unicode></TextEquiv></Word></TextLine>"
            for n in range(count)
        )
        regions += f'<TextRegion id="Record{record}">{lines}</TextRegion>'
        for n in range({1: 11, 2: 2, 3: 0}[record]):
            (test / "Records" / name / "lines").mkdir(parents=True, exist_ok=True)
            Image.new("L", (90, 30)).save(test / "Records" / name / f"lines/{name}_Line{n}.png")
    body = f'<Property key="idPage" value="77"/>{regions}'
    (test / "gt/Volum_069_Registres_0129.xml").write_text(page_xml(body))
    corpus = read_corpus(tmp_path, ImportConfig())
    (page,) = (page for page in corpus.pages if page.name == "idPage77")
    assert [(n.image.stem[-2:].lstrip("e"), n.words, n.labels) for n in page.lines] == [
        (str(n), [f"Anna{n}"], ["wife.name"]) for n in range(11)
    ]
    assert "has 1 lines of" in corpus.skipped[0].reason
    assert "no folder idPage77_Record3" in corpus.skipped[1].reason
    split = Settings().with_file(ROOT / "egs/esposalles/s5/conf/iehhr.conf").get(SplitConfig)
    names = sorted((page.name for page in corpus.pages), key=lambda name: name != "idPage77")
    files = {page.name: str(page.source) for page in corpus.pages}
    (fold,) = make_folds(dict.fromkeys(names, ""), split, files)
    assert fold.test == ["idPage77"] and len(fold.train + fold.valid) == 3


def test_bronod_gives_the_same_lines_from_page_and_alto(tmp_path):
    found = []
    for kind, folder in (
        ("page", real_corpus("bronod") / "page"),
        ("alto", real_corpus("bronod-alto")),
    ):
        (tmp_path / kind).mkdir()
        for name in (f"000{n}" for n in range(1, 6)):
            shutil.copyfile(folder / f"{name}.xml", tmp_path / kind / f"{name}.xml")
            (tmp_path / kind / f"{name}.jpg").symlink_to(
                real_corpus("bronod").resolve() / f"{name}.jpg"
            )
        found.append(
            [(n.key, n.id, n.words, n.polygon, n.baseline) for n in load(tmp_path / kind)[0]]
        )
    assert len(found[0]) == 88 and found[0] == found[1]


def test_the_page_form_of_esposalles(tmp_path):
    shutil.copyfile(
        real_corpus("esposalles") / "page-sample/Volum_069_Registres_0129.xml", tmp_path / "p.xml"
    )
    page = xml.children(xml.parse_xml(tmp_path / "p.xml"), "Page")[0]
    size = [int(page.get(side)) // 4 for side in ("imageWidth", "imageHeight")]
    Image.fromarray(SCAN).resize(size).save(tmp_path / "p.png")
    lines, _ = load(tmp_path, records="region")
    assert isinstance(lines[0], Line) and lines[0].words[:4] == ["Divendres", "a", "26", "rebere"]
    assert "husband.name" in lines[0].labels and 2 < len(records_of(lines)[0]) < 7
