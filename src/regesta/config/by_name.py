"""Look-ups by name, for the generators, feature types and language models of release 1.

Regesta itself reads a config's fields, which mypy checks.
"""

from pathlib import Path

from regesta.config.values import named_files


class ByName:
    def as_text(self) -> dict[str, str]:
        raise NotImplementedError

    def text(self, name: str) -> str:
        return self.as_text()[name]

    def words(self, name: str) -> list[str]:
        return self.text(name).split()

    def integer(self, name: str) -> int:
        return int(self.text(name))

    def number(self, name: str) -> float:
        return float(self.text(name))

    def flag(self, name: str) -> bool:
        return self.text(name) == "true"

    def path(self, name: str) -> Path | None:
        return Path(self.text(name)) if self.text(name) else None

    def files(self, name: str) -> list[tuple[str, Path]]:
        return list(named_files(self.text(name)))
