"""Consecutive pages of one ruled register, with its columns as region types."""

from pathlib import Path

from local.generators.ruled import Hands, write_ruled_page
from local.generators.ruled_page import Form
from regesta.config.corpus import GeneratorConfig

_KINDS = ("count", "day", "word", "prose", "fee")
_EDGES = (60.0, 150.0, 215.0, 420.0, 900.0, 1020.0)


def generate(folder: Path, config: GeneratorConfig, shard: int, shards: int) -> None:
    """Each page's numbers follow from the page before, so one job writes them all."""
    hands = Hands.of(config.fonts)
    written = hands.written[config.seed % len(hands.written)]
    hands, count = Hands([written], hands.printed[:1]), 101
    form = Form(_KINDS, _EDGES, 44.0, 2 * config.generated_records)
    for page in range(config.generated_pages if shard == 0 else 0):
        lines = write_ruled_page(folder / f"folio_{page + 1:03d}.xml", hands, config, form, count)
        count += len({line.record for line in lines} - {""})
