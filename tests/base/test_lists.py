"""Word lists, word tables and conf files as spreadsheets and word processors leave them."""

import gzip

import pytest

from regesta import RegestaError
from regesta.base import unpacking, workbook
from regesta.base.settings import Settings
from regesta.base.tables import read_word_list
from regesta.config.corpus import ImportConfig
from regesta.corpus.word_table import read_entries, to_sentences
from sample_files import TABLE, write_workbook, write_zip

NAMES = {"Puig": 12, "Mas": 3}


@pytest.mark.parametrize(
    "text",
    [
        "Rank,Name,Frequency\n1,Puig,12\n2,Mas,3\n",
        "Census of 1617\nRank;Surname;Count;Percent\n1;Puig;12;80,0\n2;Mas;3;20,0\n",
        "Lloc,Llinatge,Vegades\n1,Puig,12\n2,Mas,3\n",
        "Rank Name Frequency\n1 Puig 12\n2 Mas 3\n",
        ",name,count\n0,Puig,12\n1,Mas,3\n",
        "1,Puig,12\n2,Mas,3\n",
        "12\tPuig\n3\tMas\n",
        "     12 Puig\n      3 Mas\n      2 \n",
        "12 Puig\n3 Mas\n",
        "Puig\t,12\nMas,3\n",
        "Puig,12,Girona\nMas,3,Vic\n",
    ],
)
def test_the_columns_of_a_word_list_are_found(tmp_path, text):
    (tmp_path / "t").write_text(text)
    assert read_word_list(tmp_path / "t", "wife.family") == NAMES


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1. Puig\n2. Mas\n", ["Puig", "Mas"]),
        ("Rank,Name\n1,Puig\n2,Mas\n", ["Puig", "Mas"]),
        ("1,Puig\n2,Mas\n3,Roca\n", ["Puig", "Mas", "Roca"]),
        ('"Puig\nMas",1\n', ["Puig", "Mas"]),
        ("Name\nPuig\n", ["Puig"]),
        ("1907\n1908\n", ["1907", "1908"]),
    ],
)
def test_ranks_and_headers_are_no_counts_or_words(tmp_path, text, words):
    (tmp_path / "t").write_text(text)
    assert read_word_list(tmp_path / "t") == dict.fromkeys(words, 1)


def test_the_class_chooses_between_two_columns_of_words(tmp_path):
    (tmp_path / "t").write_text("Name,Surname,Count\nJoan,Puig,12\nPere,Mas,3\n")
    assert read_word_list(tmp_path / "t", "surname") == NAMES
    with pytest.raises(RegestaError, match="t:1: columns 1 and 2 both hold words"):
        read_word_list(tmp_path / "t", "given")
    (tmp_path / "t").write_text("Rank,Frequency\n1,12\n2,3\n")
    with pytest.raises(RegestaError, match="no column holds words"):
        read_word_list(tmp_path / "t")


def test_workbooks(tmp_path, monkeypatch):
    path = tmp_path / "t.xlsx"
    listed = [["Names"], [], ["Rank", "Name", "Count"], [1, "Puig", 12], [2, "Mas", 3]]
    write_workbook(path, [["Exported on Monday"]], listed)
    assert read_word_list(path) == NAMES
    write_workbook(path, [["Vic"]], [["Puig", 12], ["Mas", 3]])
    assert read_word_list(path, "sheet2") == NAMES
    with pytest.raises(RegestaError, match="keep one, or call it place"):
        read_word_list(path, "place")
    write_workbook(path, [["Notes"]], [row.split("\t") for row in TABLE.splitlines()])
    assert [(e.word, e.label) for e in read_entries(path)] == [("NA", "wife.name"), ("null", "-")]
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 100)
    with pytest.raises(RegestaError, match="more than the limit"):
        read_word_list(path)


def test_other_binary_files_are_named_for_what_they_are(tmp_path, monkeypatch):
    path = tmp_path / "t"
    write_zip(path, {"content.xml": "<x/>"})
    with pytest.raises(RegestaError, match=r"save the table as \.xlsx or CSV"):
        read_word_list(path)
    path.write_bytes(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(99))
    with pytest.raises(RegestaError, match="an old or encrypted office document"):
        read_word_list(path)
    path.write_bytes(gzip.compress(b"Puig 12\nMas 3\n"))
    assert read_word_list(path) == NAMES
    monkeypatch.setattr(unpacking, "MAX_UNPACKED_TEXT", 5)
    with pytest.raises(RegestaError, match="more than the limit"):
        read_word_list(path)


def test_a_sorted_table_is_read_in_the_order_of_its_numbers(tmp_path):
    ids = [(line, word) for line in (2, 10) for word in range(12)]
    rows = sorted(f"p_Record1_Line{n}_Word{w}\tother\tnone\tw{n}.{w}" for n, w in ids)
    (tmp_path / "t").write_text("\n".join([TABLE.splitlines()[0], *rows]))
    (record,) = to_sentences(read_entries(tmp_path / "t"))
    assert record.words == tuple(f"w{n}.{w}" for n, w in ids) and record.breaks == (12, 12)


def test_stray_signs_and_capitals_make_no_classes(tmp_path):
    cells = [
        "other.\tnone",
        "Other\twife",
        "name.\twife",
        "name\twife ",
        "Name\tWife",
        "name\tnone.",
    ]
    rows = [f"p_Record1_Word{n}\t{pair}\t'=1+1" for n, pair in enumerate(cells)]
    (tmp_path / "t").write_text("\n".join([TABLE.splitlines()[0], *rows]))
    entries = read_entries(tmp_path / "t")
    assert [entry.label for entry in entries] == ["-", "-", *["wife.name"] * 3, "name"]
    assert entries[0].word == "=1+1"


@pytest.mark.parametrize("quotes", ["“”", "‘’", "„“", "««", '“"', '"”', "””"])
def test_curly_quotes_are_quotes(tmp_path, quotes):
    value = f"{quotes[0]}^(Joan|Pere){quotes[1].replace('«', '»')}"
    (tmp_path / "c").write_text(f'record_start={value}  # names\nimporter="auto"\n')
    from_flag = Settings().with_arguments(["--record-start", value])[0]
    for settings in (Settings().with_file(tmp_path / "c"), from_flag):
        assert settings.get(ImportConfig).record_start == "^(Joan|Pere)"


def test_a_pattern_is_composed_like_the_transcripts():
    assert Settings().with_values(record_start="Pe\u0300re").values["record_start"] == "P\u00e8re"


def test_values_about_curly_quotes_keep_them(tmp_path):
    (tmp_path / "c").write_text('ditto_marks=„ “ ”\nrewrite=“|” => "\nlabel_rules=‘\na\nb\n’\n')
    values = Settings().with_file(tmp_path / "c").values
    assert (values["ditto_marks"], values["rewrite"]) == ("„ “ ”", '“|” => "')
    assert values["label_rules"] == "a\nb"
    (tmp_path / "c").write_text("record_start=“^Joan\n")
    with pytest.raises(RegestaError, match="c:1: the quote “ is not closed"):
        Settings().with_file(tmp_path / "c")
