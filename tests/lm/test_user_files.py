"""The user's ARPA files and prior grammars."""

import bz2
import gzip
import itertools
import lzma
import random
import re
import sys
from dataclasses import replace

import pytest

from helpers import ROOT, command, sentence
from regesta import RegestaError
from regesta.base.settings import Settings
from regesta.config.language import LanguageConfig
from regesta.graph.columns import column_folder
from regesta.graph.lang import make_lang
from regesta.lm import acceptor, kinds
from regesta.lm.arpa import read_arpa
from regesta.lm.pattern import compile_pattern
from regesta.lm.text import Text

ARPA = (
    "\\data\\\nngram 1=3\n\n\\1-grams:\n-1\t</s>\n-99\t<s>\t0\n-2\tSant\u00a0Pau\t-1\n\n\\end\\\n"
)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_a_compressed_arpa_file_with_a_no_break_space(tmp_path, pack):
    (tmp_path / "lm").write_bytes(pack(ARPA.encode()))
    model = read_arpa(tmp_path / "lm")
    assert model.probabilities[()]["Sant\u00a0Pau"] == pytest.approx(0.01)
    assert model.backoffs["Sant\u00a0Pau",] == pytest.approx(0.1)
    built = kinds.build("word", Text([sentence("a")], LanguageConfig(arpa=tmp_path / "lm"), ()))
    assert built.about.startswith("1 of its words hold a space")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (gzip.compress(ARPA.encode(), mtime=0)[:-12], "truncated or damaged"),
        (b"mmap lm http", "a binary language model"),
        (b"Puig\n", "not an ARPA file"),
    ],
)
def test_what_is_no_arpa_file_is_named(tmp_path, content, cause):
    (tmp_path / "lm").write_bytes(content)
    with pytest.raises(RegestaError, match=cause):
        read_arpa(tmp_path / "lm")


def doubling(path, first, form):
    path.write_text(
        "\n".join(
            [f"r0 = {first}", *(f"r{n + 1} = {form}".replace("@", f"r{n}") for n in range(30))]
        )
    )
    return path


def test_rules_that_repeat_themselves_stay_small_without_pynini(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pywrapfst", None)
    assert compile_pattern(doubling(tmp_path / "g", "“a”", "@ | @")) == ([{"a": 1}, {}], {1})


@pytest.mark.parametrize(("first", "cause"), [('"a"', "g:10: .*500 states"), ('"a"?', "intricate")])
def test_a_grammar_that_outgrows_a_limit_is_refused(tmp_path, monkeypatch, first, cause):
    monkeypatch.setattr(acceptor, "MAX_STATES", 500)
    monkeypatch.setattr(acceptor, "_MAX_STEPS", 50_000)
    with pytest.raises(RegestaError, match=cause):
        compile_pattern(doubling(tmp_path / "g", first, "@ @"))


def test_random_grammars_accept_what_the_regular_expression_does(tmp_path):
    dice = random.Random(0)

    def pattern(depth):
        if not depth:
            return dice.choice("ab") + dice.choice(["", "", "?", "*", "+"])
        inner = pattern(depth - 1) + dice.choice(["", "|"]) + pattern(dice.randrange(depth))
        return f"({inner}){dice.choice(['', '', '?', '*', '+'])}"

    for expression in (pattern(2) for _ in range(60)):
        (tmp_path / "g").write_text("r = " + re.sub("([ab])", r' "\1"', expression))
        moves, finals = compile_pattern(tmp_path / "g")
        for letters in (p for n in range(5) for p in itertools.product("ab", repeat=n)):
            state = 0
            for letter in letters:
                state = None if state is None else moves[state].get(letter)
            assert (state in finals) == bool(re.fullmatch(expression, "".join(letters)))


def test_a_list_goes_to_the_table_columns_that_have_its_class(tmp_path):
    cells = {"name": ("Roux Jean", "surname given"), "date": ("12 mars", "day month")}
    keys = [(f"p{page}-{column}", f"p{page}", column) for page in range(6) for column in cells]
    (tmp_path / "data").mkdir()
    for name, value in {
        "text": lambda _, column: cells[column][0],
        "labels": lambda _, column: cells[column][1],
        "columns": lambda _, column: column,
        "utt2spk": lambda page, _: page,
        "images.scp": lambda page, _: f"/{page}.png",
    }.items():
        rows = sorted(f"{key} {value(page, column)}\n" for key, page, column in keys)
        (tmp_path / "data" / name).write_text("".join(rows))
    (tmp_path / "names.txt").write_text("Dupont\n")
    flags = ("--lm", "cb", "--vocab", "spell", "--word-lists", f"surname={tmp_path}/names.txt")
    data, lang = tmp_path / "data", tmp_path / "lang"
    command(ROOT / "utils/prepare_lang.sh", *flags, data, data, "-", lang)
    found = [(column_folder(lang, n) / "words.txt").read_text().split() for n in (0, 1)]
    assert [("mars" in words, "Dupont" in words) for words in found] == [(1, 0), (0, 1)]


@pytest.mark.parametrize("arpa", [False, True])
def test_a_listed_word_can_be_read_without_spelling(tmp_path, arpa):
    (tmp_path / "list.txt").write_text("Xaintrailles\n")
    (tmp_path / "lm").write_text(ARPA.replace("Sant\u00a0Pau", "ab"))
    given = ["--lm", "word", "--vocab", "open", "--word-lists", f"-={tmp_path / 'list.txt'}"]
    settings = Settings().with_arguments([*given, *["--arpa", str(tmp_path / "lm")] * arpa])[0]
    records = [replace(sentence("ab ab"), key=key, page=key) for key in "pqr"]
    make_lang(kinds.build("word", Text(records, settings.get(LanguageConfig)))).write(tmp_path)
    assert "Xaintrailles" in (tmp_path / "words.txt").read_text().split()
