"""The `regesta` command. Each subcommand imports what it needs."""

import argparse
import csv
import gc
import io
import sys
from collections.abc import Iterable, Sequence
from dataclasses import astuple, fields
from pathlib import Path
from typing import TYPE_CHECKING

from regesta.base.errors import RegestaError, run_command
from regesta.launch.threads import limit_threads

if TYPE_CHECKING:
    from regesta.app.folder import Folder
    from regesta.base.settings import Settings


def _settings(options: argparse.Namespace) -> "Settings":
    from regesta.base.settings import Settings

    return Settings().with_file(options.config) if options.config else Settings()


def _folder(options: argparse.Namespace) -> "Folder":
    from regesta.app.folder import open_folder

    return open_folder(options.dir)


def _print_table(rows: Iterable[Sequence[object]]) -> None:
    csv.writer(sys.stdout, delimiter="\t", lineterminator="\n").writerows(rows)


def _init(options: argparse.Namespace) -> None:
    from regesta.app.init import init

    init(options.dir, options.recipe)
    print(
        f"Run {options.dir / 'run.sh'}; its settings are in {options.dir / 'conf' / 'recipe.conf'}"
    )


def _validate(options: argparse.Namespace) -> None:
    from regesta.app.validate import check_corpus

    result = check_corpus(options.corpus, _settings(options))
    print("\n".join([*result.found, *(f"  {reason}" for reason in result.skipped)]))


def _tag(options: argparse.Namespace) -> None:
    from regesta.app.tag import tag_table
    from regesta.corpus.word_table import COLUMNS
    from regesta.export.csv_tables import cell

    rows = tag_table(options.train, options.input, options.lm, _settings(options))
    _print_table([COLUMNS, *(list(map(cell, row)) for row in rows)])


def _transcribe(options: argparse.Namespace) -> int:
    gc.disable()  # the imports make a million objects, and no garbage
    from regesta.app.transcribe import transcribe

    gc.freeze()
    gc.set_threshold(50_000)  # PyTorch is still to come
    gc.enable()
    given = {name: getattr(options, name) for name in ("nj", "cmd", "language", "keep_text")}
    result = transcribe(options.model, options.input, options.out, **given, _own_process=True)
    gc.freeze()  # or Python spends long on taking it all apart again
    status = _report_failures(result.failures)
    if result.failures or result.skipped_lines:
        counts = (
            f"{len(result.failures)} pages failed and {len(result.skipped_lines)} lines "
            "were skipped"
        )
        print(f"{counts}; see {options.out / 'skipped.txt'}", file=sys.stderr)
    print(f"{result.pages} pages read, {result.reused} reused. Open {options.out / 'report.html'}")
    return status


def _train(options: argparse.Namespace) -> int:
    from regesta.training import train_command

    return train_command(options.corpus, options.out, options.recipe_flags)


def _search(options: argparse.Namespace) -> None:
    from regesta.app.search import Hit, search
    from regesta.export.csv_tables import cell

    hits = search(options.dir, options.query, label=options.label, limit=options.limit)
    _print_table(
        [[field.name for field in fields(Hit)], *(list(map(cell, astuple(hit))) for hit in hits)]
    )


def _report_failures(failures: Sequence[str]) -> int:
    for failure in failures:
        print(f"error: {failure}", file=sys.stderr)
    return int(bool(failures))


def _export(options: argparse.Namespace) -> int:
    result = _folder(options).export(options.format, options.out)
    unit = {"xlsx": "records", "gedcom": "people"}.get(options.format, "pages")
    print(f"{result.count} {unit} exported to {options.out}")
    return _report_failures(result.failures)


def _ask(question: str) -> bool:
    if not (sys.stdin and sys.stdin.isatty()):
        return False
    print(f"{question}. Import it? [y/N] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes")


def _import(options: argparse.Namespace) -> int:
    if options.undo == bool(options.input):
        raise RegestaError("import takes either files, folders or ZIP files, or --undo")
    folder = _folder(options)
    if options.undo:
        print(f"The last import is undone on {len(folder.undo_import())} pages")
        return 0
    confirm = options.yes or _ask
    result = folder.import_corrections(*options.input, checked=options.checked, confirm=confirm)
    for note in result.notes:
        print(f"warning: {note}", file=sys.stderr)
    print(f"{result.pages} pages imported, with {result.changed_lines} lines changed or checked")
    if result.pages and not options.checked:
        print("Lines that were left as they were stay unchecked; --checked vouches for them too")
    if result.changed_lines:
        print("regesta import DIR --undo takes this back")
    return _report_failures(result.failures)


def _remove(options: argparse.Namespace) -> None:
    names = _folder(options).remove(*options.page)
    print(f"{len(names)} pages removed; regesta restore brings them back with their corrections")


def _restore(options: argparse.Namespace) -> None:
    folder = _folder(options)
    if options.page:
        print(f"{len(folder.restore(*options.page))} pages restored")
    else:
        print("\n".join(folder.removed()) or "No page is removed")


def _backup(options: argparse.Namespace) -> None:
    _folder(options).back_up(options.file)
    print(f"Copied to {options.file}. To use the copy, put it in a folder as store.sqlite")


def _review(options: argparse.Namespace) -> None:
    from regesta.app.review import review

    review(options.dir, options.port)


def _open(options: argparse.Namespace) -> None:
    from regesta.project.serve import open_project

    open_project(options.dir, options.port, not options.no_browser)


def _compare(options: argparse.Namespace) -> None:
    from regesta.app.compare import compare

    print("\n".join(compare(options.first, options.second)))


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"regesta {version('regesta')}")
        parser.exit()


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="regesta", description="Handwritten registers into tables."
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="print the version")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(run: object, name: str, about: str, *paths: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=about, description=about)
        added.set_defaults(run=run)
        for path in paths:
            added.add_argument(path, type=Path, metavar=path.upper())
        return added

    init = command(_init, "init", "make a runnable recipe outside the checkout", "dir")
    init.add_argument(
        "--recipe", default="esposalles", help="a folder of egs/ (default: %(default)s)"
    )
    validate = command(
        _validate, "validate", "say what a corpus holds, and what is skipped and why", "corpus"
    )
    tag = command(
        _tag,
        "tag",
        "label transcribed records; the table goes to standard output",
        "train",
        "input",
    )
    tag.add_argument("--lm", default="auto", help="cb, mggi, mggi_cn, grammar or auto (default)")
    for reader in (validate, tag):
        reader.add_argument("--config", type=Path, metavar="FILE", help="a conf file")
    train = command(_train, "train", "make a model from transcribed or checked pages", "corpus")
    train.add_argument("--out", type=Path, required=True, metavar="DIR")
    train.allow_abbrev = False
    train.epilog = (
        "Any flag of a recipe may follow, such as --nj 4 or --config FILE. With --index TABLE it "
        "also learns from a spreadsheet of the entries, and CORPUS may be bare scans."
    )
    transcribe = command(_transcribe, "transcribe", "read new pages")
    transcribe.add_argument(
        "model", type=Path, metavar="MODEL", help="start, or the folder that train made"
    )
    transcribe.add_argument(
        "input",
        type=Path,
        nargs="+",
        metavar="INPUT",
        help="scans, PAGE, ALTO, line images, or folders of them",
    )
    transcribe.add_argument("--out", type=Path, required=True, metavar="DIR")
    transcribe.add_argument(
        "--nj", type=int, metavar="N", help="jobs (default: this machine's cores, up to 8)"
    )
    transcribe.add_argument(
        "--cmd",
        default="local",
        metavar="LAUNCHER",
        help="local, slurm, or a program such as queue.pl",
    )
    transcribe.add_argument(
        "--language",
        metavar="CODE",
        help="the language of the pages, such as de or German; by default the model start finds it",
    )
    transcribe.add_argument(
        "--keep-text",
        action="store_true",
        help="take the text of PAGE or ALTO files as the reading",
    )
    search = command(_search, "search", "find a word in transcribed pages, misread or not", "dir")
    search.add_argument("query", metavar="QUERY")
    search.add_argument(
        "--class", "--label", dest="label", metavar="NAME", help="a class or a category"
    )
    search.add_argument(
        "--limit", type=int, default=50, metavar="N", help="the most hits (default: 50)"
    )
    review = command(_review, "review", "correct transcribed pages in a browser", "dir")
    opened = command(_open, "open", "do the whole job in a browser, from scans to workbook", "dir")
    opened.add_argument("--no-browser", action="store_true", help="only print the address")
    for server in (review, opened):
        server.add_argument("--port", type=int, metavar="N", help="default: 8642, or a free one")
    export = command(
        _export, "export", "write a workbook or GEDCOM, or the pages for an editor", "dir"
    )
    export.add_argument(
        "--format", required=True, choices=("xlsx", "gedcom", "escriptorium", "transkribus")
    )
    export.add_argument(
        "--out",
        type=Path,
        required=True,
        metavar="PATH",
        help="the file; for an editor, a folder or a file that ends in .zip",
    )
    returned = command(
        _import, "import", "take in what was corrected in an editor or a workbook", "dir"
    )
    returned.add_argument(
        "input",
        type=Path,
        nargs="*",
        metavar="INPUT",
        help="PAGE, ALTO, folders, ZIP files or a workbook",
    )
    returned.add_argument(
        "--checked", action="store_true", help="every line of these pages is drawn and right"
    )
    returned.add_argument(
        "--yes", action="store_true", help="also take files that blank or delete much of a page"
    )
    returned.add_argument("--undo", action="store_true", help="take the last import back")
    pages = "a page's name, a scan, or a folder of scans"
    remove = command(_remove, "remove", "take pages or volumes out of the tables", "dir")
    remove.add_argument("page", nargs="+", metavar="PAGE", help=pages)
    restore = command(_restore, "restore", "bring removed pages back, or list them", "dir")
    restore.add_argument("page", nargs="*", metavar="PAGE", help=pages)
    command(_backup, "backup", "copy all readings and corrections into one file", "dir", "file")
    command(
        _compare, "compare", "paired bootstrap between two `dir`s of results.csv", "first", "second"
    )
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    limit_threads()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")
    parser = _parser()
    options, rest = parser.parse_known_args(arguments)
    if options.run is _import and not any(word.startswith("-") for word in rest):
        options.input += map(Path, rest)  # argparse leaves over those that follow a flag
    elif rest and options.run is not _train:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    options.recipe_flags = rest
    return run_command(lambda: options.run(options))
