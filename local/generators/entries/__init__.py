"""Invented entries of registers, with their fields, persons and dates.

    book = Book(seed=7)                    # or Book(7, language="nl", kind="marriage")
    for entry in islice(book.entries(), 5):
        print(entry.body.text, entry.margin.text, entry.date)

What is known of a language stands in data/LANGUAGE.txt, in the notation of grammar.py. Further
names and places come from Faker's lists (MIT licence).
"""

from local.generators.entries.book import KINDS, TABLES, Book
from local.generators.entries.grammar import LANGUAGES
from local.generators.entries.text import Entry, Piece, Text, Word

__all__ = ["KINDS", "LANGUAGES", "TABLES", "Book", "Entry", "Piece", "Text", "Word"]
