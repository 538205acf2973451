import itertools
import random
import subprocess
import sys
from collections import defaultdict

import numpy as np
import pytest

from local.generators.entries import LANGUAGES, Book
from regesta.app.labelling import label_page
from regesta.base.errors import RegestaError
from regesta.config.values import START_FOLDER
from regesta.decode.ctc import log_chance
from regesta.export.fields import fields
from regesta.page.transcript import Transcript
from regesta.people import chain
from regesta.people.ink import Ink
from regesta.people.labeller import LABELLER, Labeller, starting_labeller
from regesta.people.misreading import misread
from regesta.people.network import ROLES
from regesta.people.roles import roles_together
from regesta.people.text import Mention, Passage, tokenise, without_signs
from regesta.score.people import Matches
from sample_people import UNITS, scores_of
from sample_store import line


def people(text, labeller=None):
    (passage,) = (labeller or starting_labeller()).label([Passage(text)])
    found = defaultdict(list)
    for m in passage.mentions:
        found[m.person, m.role].append(f"{m.label}={text[m.start : m.end]}")
    return {key: "; ".join(values) for key, values in found.items()}


def test_the_chain_against_all_its_paths():
    rng = np.random.default_rng(0)
    emissions, transitions = rng.normal(size=(4, 2, 3)), rng.normal(size=(4, 3))
    present = np.arange(4)[:, None] < [4, 2]
    chances, counts = np.zeros((4, 2, 3)), np.zeros((4, 3))
    for record, length in enumerate((4, 2)):
        paths = list(itertools.product(range(3), repeat=length))
        scores = [
            emissions[range(length), record, p].sum() + transitions[(3, *p[:-1]), p].sum()
            for p in paths
        ]
        for path, share in zip(paths, np.exp(scores) / np.exp(scores).sum(), strict=True):
            chances[range(length), record, path] += share
            np.add.at(counts, ((3, *path[:-1]), path), share)
        assert (
            tuple(chain.best_path(emissions[:length, record], transitions))
            == paths[np.argmax(scores)]
        )
    found = chain.posteriors(emissions, transitions, present)
    assert np.allclose(found[0], chances) and np.allclose(found[1], counts)


def test_numpy_runs_the_network_as_pytorch_trained_it():
    torch = pytest.importorskip("torch")
    from regesta.nnet import fit_labeller
    from regesta.people.network import Network

    torch.manual_seed(0)
    model = fit_labeller.Labeller(1).eval()
    records = [tokenise("Jean Morel, tailleur àParis"), tokenise("le 3 mai")]
    readings = Network(model.arrays() | {"languages": np.array(["fr"])}).read(records)
    for tokens, reading in zip(records, readings, strict=True):
        assert np.allclose(reading.states, model.states([tokens])[0].detach(), atol=2e-3)


def test_training_lowers_the_loss(monkeypatch):
    pytest.importorskip("torch")
    from local.labeller.examples import Sources, examples
    from regesta.nnet import fit_labeller

    real = [
        Passage("par Jean Morel", (Mention(4, 8, "given", 1), Mention(9, 14, "surname", 1)))
    ] * 3
    wills = [Passage("à Jean Morel", (Mention(2, 12, "person"),))] * 2
    few = list(itertools.islice(examples(Sources({}, wills, real, ["de tous ses biens"]), 0), 12))
    monkeypatch.setattr(fit_labeller, "_POOL", 12)
    monkeypatch.setattr(fit_labeller, "_STEPS_A_REPORT", 10)
    losses = []
    fit_labeller.fit(itertools.cycle(few), LANGUAGES, 20, lambda _, now: losses.append(sum(now)))
    assert losses[1] < 0.8 * losses[0]


def test_a_headword_is_the_husbands_and_fields_begin_inside_words():
    text = "Lambert (parAnne Tissot, veuve de Louis Auguste) demt àParis, rue du Bac n°12."
    assert people(text) == {
        (1, ""): "surname=Lambert; given=Louis Auguste",
        (2, ""): "given=Anne; surname=Tissot; place=Paris; address=rue du Bac n°12",
    }


def test_a_baptism_has_its_roles():
    text = (
        "Le trois mai mil sept cent dix a esté baptisée Perrine fille de Mathurin Guesdon "
        "laboureur et de Renée Bodin, parrain Julien Rouault marraine Anne Goupil"
    )
    assert people(text) == {
        (0, ""): "date=trois mai mil sept cent dix",
        (1, "child"): "given=Perrine",
        (2, "father"): "given=Mathurin; surname=Guesdon; occupation=laboureur",
        (3, "mother"): "given=Renée; surname=Bodin",
        (4, "godfather"): "given=Julien; surname=Rouault",
        (5, "godmother"): "given=Anne; surname=Goupil",
    }


@pytest.mark.parametrize(
    ("guessed", "wanted"),
    [
        ("deceased wifes_father wifes_mother", "deceased father mother"),
        ("child husbands_father mother", "child father mother"),
        ("husband wife wifes_father deceased", "husband wife wifes_father deceased"),
        ("husbands_father wifes_mother", "husbands_father wifes_mother"),
    ],
)
def test_only_a_marriage_has_the_parents_of_a_bride_or_groom(guessed, wanted):
    chances = np.array([np.array(ROLES) == role for role in guessed.split()], float)
    assert roles_together(chances) == wanted.split()


def generated(book, count, rename=lambda piece: piece.category):
    for entry in itertools.islice(book.entries(), count):
        ends = list(itertools.accumulate(len(piece.text) for piece in entry.body.pieces))
        mentions = (
            Mention(end - len(piece.text), end, rename(piece))
            for piece, end in zip(entry.body.pieces, ends, strict=True)
            if piece.category in ("surname", "given", "occupation", "place")
        )
        yield Passage(entry.body.text, tuple(mentions))


def f1(labeller, passages):
    matches, passages = Matches(), list(passages)
    classes = {m.label for p in passages for m in p.mentions}
    for true, found in zip(
        passages, labeller.label([Passage(p.text) for p in passages]), strict=True
    ):
        sides = (
            [(m.label, p.text[m.start : m.end]) for m in p.mentions if m.label in classes]
            for p in (true, found)
        )
        matches.add_fields(*sides)
    return matches.f1()


def test_misread_entries_of_every_language_are_labelled():
    rng = random.Random(0)
    books = (Book(n, language, "marriage") for n, language in enumerate(LANGUAGES))
    assert (
        f1(starting_labeller(), (misread(p, rng, 0.04) for b in books for p in generated(b, 3)))
        > 80
    )


def test_ten_entries_teach_a_users_own_classes_and_roles(tmp_path):
    names = {"surname": "cognome", "given": "nome", "occupation": "mestiere", "place": "luogo"}
    passages = list(
        generated(Book(3, "it", "baptism"), 30, lambda p: f"{p.role or 'x'}.{names[p.category]}")
    )
    starting_labeller().adapted(passages[:10]).save(tmp_path / LABELLER)
    labeller = Labeller.load(tmp_path / LABELLER)
    assert f1(labeller, passages[10:]) > 88
    assert labeller.kind("father.nome") == "given"
    roles = [role for person, role in people(passages[-1].text, labeller) if person]
    assert len(roles) == len(set(roles)) and {"father", "mother"} <= set(roles)


def test_a_persons_tag_stays_even_in_a_class_that_is_new():
    known = (Mention(4, 8, "-"), Mention(9, 14, "ship"))
    (passage,) = starting_labeller().label([Passage("par Jean Morel, à Paris", known)])
    assert [(m.start, m.end, m.label) for m in passage.mentions] == [
        (9, 14, "ship"),
        (18, 23, "place"),
    ]


@pytest.mark.parametrize(
    "text", ["", " ", "\t", "...", "\udc80 ^ ^^", "é\u0301 9" * 400, "שלום 名前"]
)
def test_any_text_can_be_labelled(text):
    (passage,) = starting_labeller().label([Passage(text)])
    assert all(
        text[m.start : m.end] == without_signs(text[m.start : m.end]) for m in passage.mentions
    )


def test_a_broken_word_is_one_field():
    lines = [
        line("p", 0, "Parties", "par Jean Char¬", 1),
        line("p", 1, "Parties", "bonnier, à Paris.", 1),
    ]
    label_page(starting_labeller(), Transcript([], lines, []))
    assert [(f.label, f.text) for f in fields(lines)] == [
        ("given", "Jean"),
        ("surname", "Charbonnier"),
        ("place", "Paris"),
    ]


def test_ink_is_ctc_on_the_frames_of_a_word():
    units, rng = ["<space>", "<unk>", "a", "b", "c"], np.random.default_rng(1)
    scores = np.log(rng.dirichlet(np.ones(4), 9))
    full = np.column_stack([np.full((9, 2), -50.0), scores])
    found = Ink("abc", full, units).log_chances(0, 3, ["abc", "Àb", "cca"])
    assert np.allclose(
        found, [log_chance(scores, u) for u in ([0, 1, 2], [0, 1], [2, 2, 0])], atol=1e-3
    )


def test_a_given_name_is_read_again_only_where_the_image_allows():
    def read(doubts):
        read = line("p", 0, "Parties", "par Pierie Morel, tailleur", 1)
        scores = {(read.text, read.words[0].box): scores_of(read.text, doubts)}
        label_page(starting_labeller(), Transcript([], [read], []), scores, UNITS)
        return read.words[1]

    word = read({8: "r"})
    assert (word.text, word.alternatives[0][0]) == ("Pierre", "Pierie") and word.confidence < 0.8
    assert read({}).text == "Pierie"


def test_the_labeller_is_small_and_needs_no_pytorch():
    assert (START_FOLDER / LABELLER).stat().st_size < 5_000_000
    code = (
        "import sys; from regesta.people.labeller import *;"
        "starting_labeller().label([Passage('Jean')]);"
        "assert not {'torch', 'numba'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_damaged_or_newer_labeller_is_named(tmp_path):
    for content, message in (({"a": 1}, "damaged"), ({"version": 9}, "upgrade")):
        np.savez(tmp_path / LABELLER, **content)
        with pytest.raises(RegestaError, match=message):
            Labeller.load(tmp_path / LABELLER)


def test_the_scores_ignore_case_accents_blanks_and_punctuation():
    matches = Matches()
    matches.add_fields(
        [("given", "Jean Élie"), ("place", "Paris")],
        [("given", "jeanelie,"), ("surname", "Paris"), ("place", "Pari")],
    )
    assert matches.f1() == pytest.approx(40) and matches.f1("given") == 100
