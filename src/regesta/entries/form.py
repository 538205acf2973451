"""A register's form: what its pages have shown of its columns, formulas and entries."""

from dataclasses import asdict, dataclass, field
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.formats import read_versioned, write_versioned
from regesta.entries.blocks import Block, agree, fitted_blocks, own_blocks
from regesta.entries.formulas import Memory
from regesta.entries.sheet import Sheet
from regesta.table.columns import Column


@dataclass(frozen=True)
class Form:
    """The empty form leaves everything to each page."""

    columns: tuple[Column, ...] = ()  # none for running text
    binding: bool = False  # whether every page has them, or only those that show it
    pages: int = 0  # that it was learned from
    types: tuple[str, ...] = ()  # the columns' region types, where the pages state them
    by_regions: bool = False  # whether a drawn region is a record
    margin: str = "margin"  # the header of the margin notes of running text
    counting: tuple[int, ...] = ()
    titles: dict[str, str] = field(default_factory=dict)  # the head's text, by column
    memory: Memory = field(default_factory=Memory)
    language: str = ""  # the code of a surveyed volume's
    corrections: tuple[float, ...] = ()  # to the sequence model's starts; see correcting.py

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def blocks(self, sheet: Sheet) -> list[Block]:
        if self.binding:
            return fitted_blocks(sheet, self.columns)
        own = own_blocks(sheet)
        if not (self.columns and any(block.columns for block in own)):
            return own
        fitted = fitted_blocks(sheet, self.columns)
        return fitted if agree(fitted, own) else own_blocks(sheet)  # which sets columns again

    def write(self, path: Path) -> None:
        write_versioned(path, "entries", asdict(self))

    @classmethod
    def read(cls, path: Path) -> "Form":
        content = read_versioned(path, "entries")
        try:
            stored = {name: content[name] for name in cls.__dataclass_fields__}
            columns = tuple(Column(**column) for column in stored["columns"])
            return cls(**stored | {"columns": columns, "memory": Memory(**stored["memory"])})
        except (KeyError, TypeError) as error:
            raise RegestaError(f"{path}: damaged ({error})") from None
