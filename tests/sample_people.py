"""Pages with people on them, and a recogniser's scores for a made-up reading."""

import numpy as np

from regesta.app.labelling import label_page
from regesta.config.values import START_FOLDER
from regesta.page.transcript import TableForm
from regesta.people.labeller import starting_labeller
from regesta.store.relabelling import keep_labeller
from sample_store import fill, page

UNITS = ["<space>", "<unk>", *"abcdefghijklmnopqrstuvwxyz"]


def scores_of(text, doubts):
    """Two frames for each character. `doubts` give places a letter that is nearly as likely."""
    chances = np.full((2 * len(text), len(UNITS) + 1), 1e-12)
    chances[1::2, -1] = 1
    for place, letter in enumerate(text.lower()):
        chances[2 * place, UNITS.index(letter) if letter in UNITS else 0] = 1
        if place in doubts:
            chances[2 * place, UNITS.index(doubts[place])] = 0.3
    return np.log(chances)


def notary(folder):
    """An output folder as the starting model leaves it."""
    scans = str(folder / "scans")
    pages = [
        page(
            "p1",
            "Juin 1830",
            (1, {"No": "1", "Act": "12", "Parties": "Nicolle (par Jean Céleste), avocat"}),
            (1, {"Parties": "à Paris, à Louis Tissot?, rentier", "Fee": "12"}),
            (2, {"No": "2", "Act": "14", "Parties": "par Anne Roux, àVersailles"}),
            (3, {"No": "3", "Act": "15", "Parties": "par Jean Petit, boulanger"}),
            folder=scans,
        ),
        page("p2", (1, {"Parties": "à Marie Nicolle, à Rouen"}), continues=True, folder=scans),
    ]
    for transcript in pages:
        label_page(starting_labeller(), transcript)
    out = fill(folder / "out", pages, labels=starting_labeller().labels, drawn=True)
    keep_labeller(START_FOLDER, out)
    return out


def wedding(folder):
    """One whose classes give the roles, and that no labeller has seen."""
    lines = (
        "3/date mai/date 1701/date Pau/husband.name Vila,/husband.surname pagès/husband.occupation",
        "fill @ Pere/husbands_father.name Vila/husbands_father.surname",
        "y de Anna/husbands_mother.name ab Maria/wife.name de Vic/wife.location",
        "filla de Joan/wifes_father.name Roca/wifes_father.surname",
    )
    baptism = (
        "4/date mai/date 1701/date batejat Pau/child.name de Joan/father.name y Eva/mother.name"
    )
    rows = [*((1, {"": text}) for text in lines), (2, {"": baptism})]
    transcript = page("p", *rows, folder=str(folder / "Llibre 2"))
    labels = dict.fromkeys(
        w.label for line in transcript.lines for w in line.words if w.label != "-"
    )
    return fill(folder / "out", [transcript], TableForm(), labels)
