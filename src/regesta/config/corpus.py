"""Making, importing and splitting a corpus."""

from pathlib import Path
from typing import Literal

from regesta.config.fields import Config, setting
from regesta.config.shared import Direction, Level, Marks, Refit, Seed

PageStatus = Literal["NEW", "IN_PROGRESS", "DONE", "FINAL", "GT"]
KeptMark = Literal["none", "superscripts", "abbreviations", "insertions", "crossed", "rules"]


class GeneratorConfig(Seed, group="generator"):
    generator: str = setting(
        "licences", "The module in local/generators that writes the stand-in corpus."
    )
    generator_text: Path | None = setting(
        None, "A table of labelled words to write out, in place of invented text."
    )
    generated_pages: int = setting(35, "Pages to invent.", "3..100000")
    generated_records: int = setting(6, "Records on an invented page.", "1..200")
    fonts: Path | None = setting(
        None, "For generated pages and lines, a folder with fonts in written/ and printed/."
    )
    font_lines: int = setting(0, "Lines in fonts that the starting model trains on.", "0..10000000")
    spliced_lines: int = setting(
        0, "Lines of new text, put together from the letters of its real lines.", "0..10000000"
    )
    scraps: Path | None = setting(
        None, "Transcribed pages whose lines the generator ruled pastes in, in place of text."
    )
    scraps_left_out: str = setting("", "Pages whose names match give no scraps.", "regex")
    hand_noise: float = setting(
        1.0, "How unsteady the generated hand is, or how worn a ruled page.", "0..3"
    )


class RecordsConfig(Direction, group="records", made_at=0):
    records: Literal["auto", "line", "region", "row", "pattern"] = setting(
        "auto",
        "How lines make records: each alone, by region, by table row, or by record_start. auto "
        "uses what the files state (records or table cells), and else takes each line alone.",
    )
    tables_a_page: int = setting(
        1, "With records=row, how many tables stand side by side on a scan.", "1..8"
    )
    record_start: str = setting(
        "", "With records=pattern, a line that matches this begins a record.", "regex"
    )
    record_alone: str = setting(
        "",
        "With records=pattern, a line that matches this is a record of its own, such as a heading.",
        "regex",
    )


class TagConfig(Config, group="import"):
    tags: tuple[str, ...] = setting(
        (),
        "The tags that make classes, each NAME or NAME=CLASS; by default all but those of style "
        "and editing.",
    )
    ignored_tags: tuple[str, ...] = setting((), "Further tags that make no class.")
    person_tags: tuple[str, ...] = setting(
        tuple(
            "husband wife husbands_father husbands_mother wifes_father wifes_mother other_person "
            "groom bride spouse father mother child son daughter godfather godmother witness "
            "deceased".split()
        ),
        "Tags that say whose a word is. With another tag on the word, they give person.category.",
    )


class ImportConfig(RecordsConfig, TagConfig, Marks, group="import"):
    page_status: tuple[PageStatus, ...] = setting(
        ("NEW", "IN_PROGRESS", "DONE", "FINAL", "GT"),
        "The Transkribus statuses whose pages count as transcribed, besides pages without one.",
    )
    importer: str = setting(
        "auto",
        "The module in local/importers; auto asks each, then looks for PAGE, ALTO and .gt.txt.",
    )
    rewrite: str = setting(
        "",
        "Rules that tidy transcripts, one a line: PATTERN => REPLACEMENT, where \\s writes a "
        "blank.",
        "rules",
    )
    label_rules: str = setting(
        "",
        "Regular expressions, one a line, whose named groups label the words of untagged pages.",
        "rules",
    )
    label_scope: Literal["line", "record"] = setting(
        "line", "What a label rule must match from end to end."
    )
    unlabelled_words: str = setting(r"\W+", "Words that no label rule labels.", "regex")
    keep_marks: tuple[KeptMark, ...] = setting(
        ("superscripts", "abbreviations", "insertions"),
        "With marks=esposalles, what stays in the scored text.",
    )
    accents: Literal["kept", "tied"] = setting(
        "kept", "Whether accented letters are told from plain ones."
    )
    untied_letters: str = setting("", "Letters that accents=tied leaves alone.")


class GroupingConfig(RecordsConfig, Level):
    """How the lines of a new page are put into records."""


class SplitConfig(Refit, group="split"):
    fold_count: int = setting(
        1, "Folds of consecutive pages. With 1, the last pages are the test set.", "1..100"
    )
    test_share: float = setting(
        0.1667, "With one fold, the share of pages to test on.", "0.01..0.9"
    )
    valid_share: float = setting(
        0.125, "The share of training pages held out for validation.", "0.01..0.5"
    )
    train_pages: Path | None = setting(None, "A file that lists the training pages, one a line.")
    valid_pages: Path | None = setting(None, "A file that lists the validation pages.")
    test_pages: Path | None = setting(None, "A file that lists the test pages.")
    test_files: str = setting(
        "", "Without lists, the pages whose files' paths match this are the test pages.", "regex"
    )
    max_train_pages: int = setting(
        0, "Train on at most this many pages; 0 means all.", "0..1000000"
    )
