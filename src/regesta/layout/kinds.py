"""What a line on a scan can be."""

from enum import IntEnum


class Kind(IntEnum):
    BODY = 0  # an entry's running text, a form's printed words included
    CELL = 1  # in a row of a table
    MARGIN = 2  # an entry's margin note
    SIGNATURE = 3
    HEADING = 4  # such as the month
    HEAD = 5  # a table's titles
    NOTE = 6  # on the leaf, but of no entry: its number, a running title, a total
    OUTSIDE = 7  # the facing page's sliver, a ruler, a caption


IN_ENTRIES = (Kind.BODY, Kind.CELL, Kind.MARGIN, Kind.SIGNATURE)
