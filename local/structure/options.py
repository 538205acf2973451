"""The options that say what generated books are made from, and which real pages are held out."""

import argparse
from dataclasses import replace
from pathlib import Path

from local.generators.pages.grids import read_grids
from local.generators.pages.hands import Sources
from local.structure.ribbons import ribbon_hands
from regesta.base.text import read_text


def book_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("work", type=Path)
    parser.add_argument("--fonts", type=Path, required=True)
    parser.add_argument("--hands", type=Path, nargs="*", default=[], help="to cut writing from")
    parser.add_argument("--grids", type=Path, help="PAGE files of tables, for their columns")
    parser.add_argument("--held-out", type=Path, nargs="*", default=[], help="lists of pages")
    parser.add_argument("--seed", type=int, default=0, help="another one gives other books")
    return parser


def held_out_pages(options: argparse.Namespace) -> set[str]:
    return {name for path in options.held_out for name in read_text(path).split()}


def book_sources(options: argparse.Namespace) -> Sources:
    cache, held_out = options.work / "ribbons.npz", held_out_pages(options)
    sources = ribbon_hands(cache, options.fonts, options.hands, held_out)
    return replace(sources, grids=read_grids(options.grids) if options.grids else [])
