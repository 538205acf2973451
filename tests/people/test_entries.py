"""The generator of labelled entries."""

from itertools import islice

import pytest

from local.generators.entries import KINDS, LANGUAGES, TABLES, Book
from local.generators.entries.grammar import Choice, Reference, grammar, parse
from local.generators.entries.numbers import in_words, year_in_words


def texts(book, count=3):
    return [(e.body.text, [c.text for c in e.cells]) for e in islice(book.entries(), count)]


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_kind_of_book_has_named_persons_in_order(language):
    for seed, kind in enumerate(KINDS * 3):
        book = Book(seed, language, kind)
        entries = list(islice(book.entries(), 3))
        assert [e.date for e in entries] == sorted(e.date for e in entries)
        assert all(len(e.cells) == len(book.columns) for e in entries)
        assert bool(book.columns) == (kind in TABLES)
        words = [w for e in entries for text in (e.body, *e.cells) for w in text.words]
        assert any(w.category in ("given", "surname") and w.person and w.filled for w in words)
        assert not any(set("<>{}[]|") & set(w.text) for w in words)


@pytest.mark.parametrize("language", LANGUAGES)
def test_no_formula_names_a_rule_that_is_missing(language):
    from local.generators.entries.names import Names
    from local.generators.entries.writer import FIELDS, Writer

    book, rules = Book(0, language), grammar(language).rules
    writer = Writer(book.habits, Names(language, book.rng, {}), 1, book.start)
    pending = list(rules.values())
    while pending:
        item = pending.pop()
        if isinstance(item, Choice):
            pending += [part for option in item.options for part in option]
        elif isinstance(item, Reference):
            assert item.name in rules or item.name in FIELDS or writer._value(item.name, None)


def test_a_seed_gives_one_book():
    assert texts(Book(5)) == texts(Book(5)) != texts(Book(6))


def test_numbers_in_words():
    assert year_in_words(grammar("fr"), 1793) == "mil sept cent quatre-vingt-treize"
    assert in_words(grammar("de"), 24, ordinal=True) == "vier und zwanzigsten"
    assert year_in_words(grammar("es"), 1600) == "mil y seiscientos"


def test_an_open_bracket_is_refused():
    with pytest.raises(ValueError, match="expected }"):
        parse("le {a|b")
