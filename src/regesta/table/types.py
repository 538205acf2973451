"""What the types that people give to regions and lines mean."""

import re

from regesta.corpus.model import Line

# Region types of PAGE and of the SegmOnto vocabulary that are never a column.
NO_COLUMN = re.compile(
    r"(header|footer|heading|aside|margin\w*|page.?number|catch.?word|signature.?mark|footnote.*"
    r"|(numbering|runningtitle|stamp|seal|quiremarks|digitizationartefact|titlepage)zone)(:.*)?",
    re.IGNORECASE,
)
MARGINAL = re.compile(r"margin", re.IGNORECASE)
FIRST_LINE = re.compile(
    r"first|start|begin|incipit|d[ée]but|premi[eè]re|anfang|inicio", re.IGNORECASE
)
TITLE = re.compile(r"heading|main.?date|month|mois|rubri|titre|title(?!page)", re.IGNORECASE)
PRINTED = re.compile(r"print|imprim|druck|aside", re.IGNORECASE)


def is_checked_column(line: Line) -> bool:
    """Whether its region type is a column of a table that a person checked, whatever its name."""
    return bool(line.column) and line.column == line.region_type
