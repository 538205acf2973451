"""Tags, reading order and broken words in PAGE and ALTO."""

import pytest

from helpers import page_xml
from regesta import validate
from regesta.config.corpus import ImportConfig
from regesta.importing import read_corpus
from sample_files import BASELINE, COORDS, LINE, alto, load, put, region, word


def spanned(custom, text="à Pere Mas"):
    reading = f"<TextEquiv><Unicode>{text}</Unicode></TextEquiv>"
    return page_xml(region(COORDS + BASELINE + reading, f'custom="{custom}"'))


def span(name, offset=2, length=4):
    return f"{name} {{offset:{offset}; length:{length};}} "


def strings(content, tags=""):
    return alto(LINE.replace('<String CONTENT="à Pere ſaſtre"/>', content), tags=tags)


def referring(references, tags):
    middle = f'<String TAGREFS="{references}" CONTENT="Pere"/>'
    return strings(f'<String CONTENT="à"/>{middle}<String CONTENT="Mas"/>', tags)


def worded(inside="", attributes=""):
    return page_xml(region(COORDS + word("à") + word("Pere", inside, attributes) + word("Mas")))


NAME = '<NamedEntityTag ID="n" LABEL="name"/>'
MIDDLE_WORDS = [
    (referring("n", '<NamedEntityTag ID="n" TYPE="Person" LABEL="Joan Pujol"/>'), "Person"),
    (referring("n", '<NamedEntityTag ID="n" TYPE="entity" LABEL="place"/>'), "place"),
    (referring("w n", NAME + '<NamedEntityTag ID="w" LABEL="wife"/>'), "wife.name"),
    (referring("n r", NAME + '<RoleTag ID="r" LABEL="notary"/>'), "notary.name"),
    (referring("f n", NAME + '<OtherTag ID="f" TYPE="font" LABEL="Bodoni"/>'), "name"),
    (referring("f", '<OtherTag ID="f" LABEL="Bodoni" DESCRIPTION="font family"/>'), "-"),
    (spanned(span("wife") + span("name")), "wife.name"),
    (spanned(span("name") + span("hi", 3, 1) + span("speech", 0, 10) + span("div", 0, 1)), "name"),
    (spanned(span("Antiqua") + span("fontFamily")), "-"),
    (spanned(span("name", 9, 1), "𝔞𝔞𝔞𝔞 P Mas"), "name"),
    (spanned(span("name", 5, 1), "𝔞𝔞𝔞𝔞 P Mas"), "name"),
    (worded(attributes=f'custom="{span("name", 0)}"'), "name"),
    (worded('<Labels><Label value="name"/></Labels>'), "name"),
    (worded('<UserDefined><UserAttribute name="category" value="name"/></UserDefined>'), "name"),
]


@pytest.mark.parametrize(("content", "label"), MIDDLE_WORDS, ids=range(len(MIDDLE_WORDS)))
def test_the_label_of_a_tagged_word(tmp_path, content, label):
    (line,), _ = load(tmp_path, content)
    assert (line.labels or ["-"] * 3) == ["-", label, "-"]


def test_other_overlaps_are_reported_and_settings_settle_them(tmp_path):
    put(tmp_path, spanned(span("marit", 2, 8) + span("nom") + span("hi", 0, 1)))
    said = "\n".join(validate(tmp_path).found)
    assert "line lr: the tags nom and marit overlap" in said and "make no class: hi" in said
    for settings, labels in (
        ({"person_tags": "marit"}, ["-", "marit.nom", "marit"]),
        ({"ignored_tags": "nom"}, ["-", "marit", "marit"]),
        ({"tags": "nom=name hi"}, ["hi", "name", "-"]),
    ):
        assert load(tmp_path, **settings)[0][0].labels == labels


@pytest.mark.parametrize(
    "content",
    [
        strings('<String CONTENT="Vila-"/><HYP CONTENT="-"/>'),
        strings('<String CONTENT="Vila"/><SP/><HYP CONTENT="\u00ad"/>'),
        strings('<String CONTENT="Vila"/><HYP CONTENT="175"/>'),
        strings('<String CONTENT="Vila" SUBS_TYPE="HypPart1" SUBS_CONTENT="Vilafranca"/>'),
        strings('<String CONTENT="Vila\u00ad"/><HYP/>'),
        spanned("", "Vila\u00ad"),
        spanned("", "Vi\u00adla\u2010"),
    ],
    ids=range(7),
)
def test_all_marks_of_a_broken_word_agree(tmp_path, content):
    assert load(tmp_path, content)[0][0].words == ["Vila-"]


@pytest.mark.parametrize(
    ("references", "following", "wanted"),
    [("", "", "abc"), ("C A", "", "cab"), ("c b a", "", "cba"), ("", 'IDNEXT="A"', "cab")],
)
def test_altos_reading_order(tmp_path, references, following, wanted):
    a, b, c = (
        f'<TextLine ID="{name}" HPOS="9" VPOS="{top}" WIDTH="99" HEIGHT="20">'
        f'<String CONTENT="{name}"/></TextLine>'
        for name, top in zip("abc", (10, 50, 90), strict=True)
    )
    content = alto(f'{a}{b}</TextBlock><TextBlock ID="C" {following}>{c}').replace('"r"', '"A"')
    listed = "".join(f'<ElementRef REF="{name}"/>' for name in references.split())
    order = f"<ReadingOrder><OrderedGroup>{listed}</OrderedGroup></ReadingOrder><Layout>"
    lines, _ = load(tmp_path, content.replace("<Layout>", order))
    assert "".join(line.id for line in lines) == wanted


def test_a_pattern_that_matches_nothing_is_reported(tmp_path):
    put(tmp_path, spanned(""))
    corpus = read_corpus(tmp_path, ImportConfig(records="pattern", record_start="^Joan"))
    assert corpus.notes == ["record_start matches no line: ^Joan"]
