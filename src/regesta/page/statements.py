"""What a person has stated about a page. It holds whatever a model reads there later."""

from dataclasses import dataclass

from regesta.corpus.datadir import NO_LABEL
from regesta.page.transcript import ReadLine, Transcript

CellKey = tuple[int, str]  # a record's number and a column


def is_checked(lines: list[ReadLine]) -> bool:
    return all(line.checked for line in lines)


@dataclass
class Statements:
    """Lines are named by their places in the page as the person left it, and records by number."""

    lines: set[int]  # these stand where they do, and their corrected words are right
    grouped: set[int]  # the lines of each of these records belong together, and to no other
    finished: set[int]  # these records are complete
    finished_cells: set[CellKey]  # and so are these cells
    typed_fields: set[tuple[int, str]]  # the record's field of this class is the typed one

    @classmethod
    def of(cls, page: Transcript) -> "Statements":
        records = {record[0].record: record for record in page.records()}
        finished = {number for number, lines in records.items() if is_checked(lines)}
        grouped = finished | {n for n, lines in records.items() if any(x.held for x in lines)}
        cells: dict[CellKey, list[ReadLine]] = {}
        for line in page.lines:
            if not line.role and (line.column or not line.typed):
                cells.setdefault((line.record, line.column), []).append(line)
        return cls(
            {
                place
                for place, line in enumerate(page.lines)
                if page.checked or line.corrected or line.held or line.record in grouped
            },
            grouped,
            finished,
            {key for key, lines in cells.items() if is_checked(lines)},
            {
                (line.record, word.label)
                for line in page.lines
                for word in line.words
                if line.typed and word.label != NO_LABEL
            },
        )

    def closes(self, record: int, column: str) -> bool:
        return record in self.finished or (record, column) in self.finished_cells
