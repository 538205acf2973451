"""The search graphs of a model's languages, made when they are first needed and then kept."""

import os
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from regesta.base.digests import digest, file_digest
from regesta.base.errors import RegestaError
from regesta.base.settings import Settings
from regesta.config.language import LanguageConfig
from regesta.config.search import GapConfig, SearchConfig
from regesta.decode.decoder import Decoder
from regesta.decode.lines import make_decoder
from regesta.graph.compose import Graph, make_graph
from regesta.graph.lang import make_lang
from regesta.graph.topology import Topology
from regesta.lm.languages import Language, language_files
from regesta.optical import word_gap

_RECIPE = "1"  # of the graphs; raise it when the same counts would give another graph


def _cache_folder() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(home, "regesta", "languages")


class LanguageGraphs:
    def __init__(self, folder: Path, topology: Topology, settings: Settings) -> None:
        self.folder, self.topology, self.settings = folder, topology, settings
        self.files = language_files(folder)
        self._decoders: dict[str, Decoder] = {}

    @cached_property
    def counts(self) -> dict[str, Language]:
        return {code: Language.read(path) for code, path in self.files.items()}

    def graph(self, language: Language) -> Graph:
        model = language.model(self.settings.get(LanguageConfig), self.topology.alphabet.units[2:])
        gap = word_gap(self.topology, self.settings.get(GapConfig))
        return make_graph(make_lang(model), self.topology, gap)

    def _kept_graph(self, code: str) -> Graph:
        sources = (file_digest(self.files[code]), file_digest(self.folder / "optical.json"))
        settings = (self.settings.select(LanguageConfig), self.settings.select(GapConfig))
        kept = _cache_folder() / digest(repr((_RECIPE, sources, settings)).encode())
        with suppress(OSError, RegestaError):
            return Graph.read(kept)
        graph = self.graph(Language.read(self.files[code]))
        with suppress(OSError):  # without a cache, each run takes some seconds more
            graph.write(kept)
        return graph

    def decoder(self, code: str) -> Decoder:
        if code not in self._decoders:
            search = self.settings.get(SearchConfig)
            self._decoders[code] = make_decoder(self._kept_graph(code), search)
        return self._decoders[code]
