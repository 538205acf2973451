"""The data-directory tools behind utils/*_data*.sh."""

import argparse
import shutil
from collections.abc import Collection
from pathlib import Path

from regesta.base.errors import RegestaError
from regesta.base.text import read_text
from regesta.corpus.checks import mended, problems
from regesta.corpus.datadir import UNTAGGED, DataDir, combine
from regesta.corpus.folds import spread


def _validate(options: argparse.Namespace) -> None:
    if found := problems(options.data):
        raise RegestaError("\n".join(found[:20]))
    print(f"{options.data} is valid")


def _fix(options: argparse.Namespace) -> None:
    data = DataDir.read(options.data)
    fixed = mended(data)
    if not fixed.keys:
        raise RegestaError(f"{options.data}: no line would be left; nothing was changed")
    backup = options.data / ".backup"
    backup.mkdir(exist_ok=True)
    for name in data.tables:
        shutil.copyfile(options.data / name, backup / name)
    fixed.write(options.data)
    print(f"kept {len(fixed.keys)} of {len(data.keys)} lines; the old tables are in {backup}")


def _split(options: argparse.Namespace) -> None:
    data = DataDir.read(options.data)
    groups = [[key] for key in data.keys] if options.per_utt else list(data.pages().values())
    if not 0 < options.count <= len(groups):
        raise RegestaError(
            f"{options.data}: {len(groups)} pages or lines cannot make {options.count} parts"
        )
    folder = options.data / f"split{options.count}{'utt' if options.per_utt else ''}"
    for index in range(options.count):
        part = groups[
            index * len(groups) // options.count : (index + 1) * len(groups) // options.count
        ]
        data.subset([key for group in part for key in group]).write(folder / str(index + 1))


def _subset(options: argparse.Namespace) -> None:
    data, listing = DataDir.read(options.data), options.utt_list or options.spk_list
    if listing:
        names = {row.split()[0] for row in read_text(listing).splitlines() if row.strip()}
        part = data.subset(names) if options.utt_list else data.of_pages(names)
    elif options.count is None or not 0 < options.count <= len(data.keys):
        raise RegestaError(f"{options.data}: give a list, or a count from 1 to {len(data.keys)}")
    else:
        ends = data.keys[: options.count] if options.first else data.keys[-options.count :]
        part = data.subset(
            ends if options.first or options.last else spread(data.keys, options.count)
        )
    if not part.keys:
        raise RegestaError(f"{listing}: names nothing in {options.data}")
    part.write(options.out)


def _with_plain_tables(part: DataDir, names: Collection[str]) -> DataDir:
    """A directory omits the tables that add nothing, but `combine` keeps only what all have."""
    untagged = {key: " ".join([UNTAGGED] * len(part.words(key))) for key in part.keys}
    plain = {"ink": dict(part["text"]), "labels": untagged, "records": {k: k for k in part.keys}}
    return DataDir({name: plain[name] for name in plain if name in names} | part.tables, part.path)


def _combine(options: argparse.Namespace) -> None:
    parts = [DataDir.read(path) for path in options.data]
    names = {name for part in parts for name in part.tables}
    parts = [_with_plain_tables(part, names) for part in parts]
    whole = combine(parts)
    for part in parts:
        if clash := [
            k
            for k in part.keys
            if any(part[n].get(k) != whole[n].get(k) for n in ("text", "images.scp"))
        ]:
            raise RegestaError(f"{part.path}: {clash[0]} is another line in an earlier directory")
    kept = mended(whole)
    kept.write(options.out)
    print(f"kept {len(kept.keys)} of {len(whole.keys)} lines")
    if lost := sorted(names - whole.tables.keys()):
        print(f"left out, since not every directory has them: {', '.join(lost)}")


def main(arguments: list[str]) -> None:
    tool = arguments[0]
    parser = argparse.ArgumentParser(prog=f"{tool}.sh")
    if tool == "combine_data":  # Kaldi's order: the output comes first
        parser.add_argument("out", type=Path)
    parser.add_argument("data", type=Path, nargs="+" if tool == "combine_data" else None)
    if tool == "validate_data_dir":
        parser.add_argument("--no-feats", action="store_true", help="features are optional anyway")
    if tool == "split_data":
        parser.add_argument("count", type=int)
        parser.add_argument("--per-utt", action="store_true", help="split by line, not by page")
    if tool == "subset_data_dir":
        parser.add_argument("count", type=int, nargs="?")
        parser.add_argument("out", type=Path)
        for flag in ("--utt-list", "--spk-list"):
            parser.add_argument(flag, type=Path)
        for flag in ("--first", "--last"):
            parser.add_argument(flag, action="store_true")
    tools = {
        "validate": _validate,
        "fix": _fix,
        "split": _split,
        "subset": _subset,
        "combine": _combine,
    }
    tools[tool.partition("_")[0]](parser.parse_args(arguments[1:]))
