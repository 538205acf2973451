"""Pages with their lines drawn, as the starting model's networks for entries see them."""

from dataclasses import replace
from functools import cache
from itertools import islice

from local.generators.pages.book import Book
from local.generators.pages.dice import Dice
from local.generators.pages.hands import Sources
from local.generators.pages.page_files import write_scan
from local.generators.pages.ribbons import font_ribbon
from local.generators.pages.wording import Wording
from local.generators.pens import FontPen
from local.generators.ruled import Hands
from regesta.config.values import START_FOLDER
from regesta.entries.analysis import analyse
from regesta.entries.arranging import arrange
from regesta.entries.learning import learn_form
from regesta.entries.sheet import Sheet
from regesta.image.pages import read_page
from regesta.nnet.structure import Structure
from regesta.packed import STRUCTURE


@cache
def structure():
    return Structure.load(START_FOLDER / STRUCTURE)


def sheet_of(scan, lines, size=None, name=""):
    copies = [replace(line) for line in lines]
    return Sheet.of(structure().mark, scan, copies, size or scan.shape[::-1], name)


def sheet(page, lines=None):
    scan, size = read_page(page)
    return sheet_of(scan, lines or page.lines, size, page.name)


def learned(sheets, names=()):
    return learn_form(sheets, structure().judge, names, binding=True)


def arranged(sheet, form):
    return arrange(sheet, analyse(sheet, form, structure().judge), form)


def records_of(arrangement):
    return {line.record for line in arrangement.lines if line.record}


@cache
def _ribbons():
    """Of fonts that the networks were not trained on. They are quick, and spell nothing."""
    hands, dice = Hands.of(None), Dice(0)
    texts = [Wording(dice).prose(30) for _ in range(3)]
    pens = (
        FontPen(own[0], 9, own is hands.printed, dice.numpy)
        for own in (hands.written, hands.printed)
    )
    return Sources(*([font_ribbon(pen, texts)] for pen in pens))


def book(seed, style):
    return Book(seed, _ribbons(), 12, style)


def write_legible_book(folder, seed, style, pages):
    hands = Hands.of(None)
    scans = list(
        islice(Book(seed, Sources(hands.written, hands.printed), 36, style).scans(), pages)
    )
    for number, scan in enumerate(scans, 1):
        write_scan(folder / f"folio_{number}.xml", scan)
    return scans
