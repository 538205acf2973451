import math
import os
import re
import shutil
from collections import defaultdict

import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import command, licences, real_corpus, sentence
from regesta import RegestaError
from regesta.config.corpus import SplitConfig
from regesta.config.language import LanguageConfig
from regesta.corpus.folds import make_folds
from regesta.corpus.word_table import read_entries, to_sentences
from regesta.lm import kinds
from regesta.lm.arpa import read_arpa, write_arpa
from regesta.lm.classes import build_classes
from regesta.lm.members import borrowed_words
from regesta.lm.network import confusion_network, find_anchors
from regesta.lm.ngram import discounts, estimate, events, kneser_ney
from regesta.lm.pattern import compile_pattern
from regesta.lm.segments import segment_events, share_across_segments
from regesta.lm.spelling import speller
from regesta.lm.text import Text

corpora = st.lists(
    st.lists(st.sampled_from("abcde"), min_size=1, max_size=7), min_size=1, max_size=25
)


def next_tokens(automaton, state):
    """A state's distribution, with back-off arcs taken only for the tokens that it lacks."""
    arcs = [arc for arc in automaton.arcs if arc[0] == state]
    own = defaultdict(
        float, {"</s>": math.exp(-automaton.finals[state])} if state in automaton.finals else {}
    )
    for _, _, token, cost in arcs:
        own[token] += math.exp(-cost)
    weight = own.pop("#0", 0)
    lower = next((next_tokens(automaton, arc[1]) for arc in arcs if arc[2] == "#0"), {})
    return {token: weight * p for token, p in lower.items()} | own


def best_cost(automaton, tokens):
    costs = {0: 0.0}
    for token in [*tokens, None]:
        for _ in range(4):
            for source, target, label, cost in automaton.arcs:
                if label == "#0" and source in costs:
                    costs[target] = min(costs.get(target, math.inf), costs[source] + cost)
        if token:
            moves = sorted(
                (
                    (costs[s] + c, t)
                    for s, t, label, c in automaton.arcs
                    if label == token and s in costs
                ),
                reverse=True,
            )
            costs = {target: cost for cost, target in moves}
    return min(cost + automaton.finals.get(state, math.inf) for state, cost in costs.items())


@given(corpora, st.integers(1, 4), st.booleans(), st.booleans())
def test_every_context_sums_to_one(corpus, order, modified, backoff):
    seen = (event for sentence in corpus for event in events(sentence, order))
    model = kneser_ney(seen, modified, ["unseen"], backoff)
    for context in [*model.probabilities, ("never", "seen")]:
        assert sum(model.probability(context, w) for w in model.probabilities[()]) == pytest.approx(
            1
        )


def test_kneser_ney_worked_by_hand():
    # Bigrams: <s> a (2), a b, a c, b </s>, c </s>. So D = 4 / (4 + 2), and b follows 1 of 5 types.
    model = estimate([["a", "b"], ["a", "c"]], 2, False)
    assert model.probability(("a",), "b") == pytest.approx((1 - 2 / 3) / 2 + 2 / 3 * 1 / 5)
    seen = [*events(["a", "b"], 2), *events(["a", "c"], 2)]
    model = kneser_ney(seen, False, backoff=True)
    assert model.probability(("a",), "b") == pytest.approx((1 - 2 / 3) / 2)
    assert model.probability(("a",), "a") == pytest.approx(2 / 3 * 1 / 3)  # </s> has the other 2/3
    assert discounts([1] * 8 + [2] * 4 + [3] * 2 + [4], True) == pytest.approx((0.5, 1.25, 2.0))


@given(corpora, st.integers(1, 4))
def test_arpa_round_trip(tmp_path, corpus, order):
    model = estimate(corpus, order, True)
    write_arpa(tmp_path / "lm", model)
    assert read_arpa(tmp_path / "lm").cost(corpus[0][::-1]) == pytest.approx(
        model.cost(corpus[0][::-1]), abs=1e-3
    )


def test_perplexity_agrees_with_irstlm(tmp_path):
    program = shutil.which("compile-lm", path=f"/usr/lib/irstlm/bin:{os.environ['PATH']}")
    if not program:
        pytest.skip("irstlm is not installed")
    text = [[word.replace("#", "x") for word in record.words] for record in licences()]
    model = estimate(text[:60], 3, True, [word for words in text for word in words])
    write_arpa(tmp_path / "lm.arpa", model)
    (tmp_path / "text").write_text("".join(f"<s> {' '.join(words)} </s>\n" for words in text[60:]))
    said = command(program, tmp_path / "lm.arpa", f"--eval={tmp_path / 'text'}")
    ours = math.exp(sum(map(model.cost, text[60:])) / sum(len(words) + 1 for words in text[60:]))
    assert float(re.search(r"PP=([\d.]+)", said.stdout)[1]) == pytest.approx(ours, abs=0.02)


def test_a_users_arpa_model_drops_in(tmp_path):
    (tmp_path / "lm").write_text(
        "\\data\\\nngram 1=4\n\n\\1-grams:\n-99\t<s>\t0\n-0.5\t</s>\n-1\t#0\n-2\t<unk>\n\n\\end\\\n"
    )
    settings = LanguageConfig().with_values(arpa=tmp_path / "lm", vocab="spell")
    automaton = kinds.build("word", Text([sentence("x")], settings)).automaton
    assert best_cost(automaton, ["\\#0", "[-]"]) == pytest.approx(3.5 * math.log(10))


def test_mggi_learns_what_a_bigram_cannot():
    records = [sentence(f"{a} {'b/x ' * n} {z}") for n in range(1, 6) for a, z in ("ac", "de")] * 20
    text = Text(records, LanguageConfig().with_values(anchors="a d"))

    def margin(kind):
        automaton = kinds.build(kind, text).automaton
        return min(
            best_cost(automaton, [a, *["[x]"] * 12, wrong])
            - best_cost(automaton, [a, *["[x]"] * 12, right])
            for a, right, wrong in ("ace", "dec")
        )

    assert margin("cb") == pytest.approx(0, abs=1e-9)
    assert margin("mggi") > math.log(100)


def test_a_record_without_its_anchor_trains_and_is_accepted():
    records = [sentence("x/n ab y/m"), sentence("x/n y/m")]
    automaton = kinds.build(
        "mggi", Text(records, LanguageConfig().with_values(anchors="ab"))
    ).automaton
    assert best_cost(automaton, ["[m]", "[n]"]) < math.inf


def test_confusion_network_slots():
    network = confusion_network([list("abc"), list("axc"), list("ac"), list("abc")])
    assert network == [{"a": 1}, {"b": 0.5, "x": 0.25}, {"c": 1}]


def test_the_network_finds_the_papers_anchors_in_every_real_fold():
    records = to_sentences(read_entries(real_corpus("esposalles") / "records.tsv"))
    for fold in make_folds({record.page: "" for record in records}, SplitConfig(fold_count=7)):
        text = Text(
            [record for record in records if record.page not in fold.test], LanguageConfig()
        )
        assert find_anchors(list(map(text.tokens, text.records)), 3) == ["rebere", "ab", "filla"]


def test_auto_finds_the_word_that_carries_the_dependency_and_its_variant():
    def record(n):
        opener, end = [
            ("versus", "plaintiff"),
            ("cum", "partner"),
            ("uersus", "plaintiff"),
            ("cum", "partner"),
        ][n % 4]
        return sentence(f"{opener} et et et et et w{n}/{end}", str(n), str(n % 5))

    records = list(map(record, range(80)))
    model = kinds.build(
        "auto", Text(records, LanguageConfig(), selection=(records[:60], records[60:]))
    )
    good, bad = (
        best_cost(model.automaton, ["uersus", *["et"] * 5, f"[{c}]"])
        for c in ("plaintiff", "partner")
    )
    assert bad - good > 3
    assert "et" not in model.anchors


@pytest.mark.parametrize("order", [0, 1, 2, 4])
def test_a_speller_is_normalised_and_spells_no_empty_word(order):
    words = {tuple(word): "page" for record in licences(3) for word in record.words}
    automaton = speller(words, sorted({letter for word in words for letter in word}), order)
    assert "</s>" not in next_tokens(automaton, 0)
    for state in sorted({arc[0] for arc in automaton.arcs})[int(not order) :: 7]:
        assert sum(next_tokens(automaton, state).values()) == pytest.approx(1)


def test_classes_share_words_and_expect_new_ones_at_their_own_rate(tmp_path):
    (tmp_path / "list").write_text("Zurita\n")
    settings = LanguageConfig().with_values(
        vocab="spell", word_lists=f"surname={tmp_path / 'list'}"
    )
    classes = build_classes(Text(licences(), settings), tuple)
    for calls in classes.calls.values():
        assert sum(calls.values()) == pytest.approx(1)
    grooms, fathers = (
        next_tokens(classes.parts[f"words:{who}.surname"], 0) for who in ("husband", "wifes_father")
    )
    assert (
        set(grooms) == set(fathers)
        and grooms != fathers
        and sum(grooms.values()) == pytest.approx(1)
    )
    surname = classes.calls["[husband.surname]"]
    assert surname["spelled:surname"] > 10 * classes.calls["[wife.state]"]["spelled:state"]
    assert surname["list:surname"] == pytest.approx(surname["spelled:surname"])


def test_sharing_across_segments_keeps_distributions_and_teaches_a_rare_segment():
    sentences = [["[a.name]@1", "[a.surname]@1", "[a.job]@1"]] * 30
    sentences += [["[b.name]@2", "x@2", "[b.job]@2", "x@2", "[b.surname]@2"]]
    plain = kneser_ney((event for s in sentences for event in segment_events(s, 2)), False)
    shared = share_across_segments(plain, sentences)
    for context in shared.probabilities:
        total = sum(shared.probability(context, token) for token in shared.probabilities[()])
        assert total == pytest.approx(1)

    def odds(model):
        surname, job = (
            model.probability(("[b.name]@2", "@2"), f"[b.{c}]@2") for c in ("surname", "job")
        )
        return surname / job

    assert odds(plain) == pytest.approx(1) and odds(shared) > 3


def test_a_category_borrows_words_at_the_rate_that_leaving_pages_out_shows():
    texts = [
        "Vic/place Vic/surname",
        "Olot/place Mas/surname",
        "Reus/place Olot/surname Pi/surname",
    ]
    records = [sentence(text, str(n), str(n)) for n, text in enumerate(texts)]
    # Of four surnames only Olot is a place on another page: 1 / (4 + 1), among three places.
    borrowed = borrowed_words(Text(records, LanguageConfig()))["surname"]
    assert borrowed == pytest.approx(dict.fromkeys(("Vic", "Olot", "Reus"), 1 / 15))
    classes = build_classes(Text(records, LanguageConfig(), borrows=True), tuple)
    assert set(next_tokens(classes.parts["words:surname"], 0)) == {
        "Vic",
        "Mas",
        "Olot",
        "Pi",
        "Reus",
    }


@given(st.text("abc", max_size=6))
def test_a_grammar_accepts_what_its_regular_expression_does(tmp_path, text):
    (tmp_path / "g").write_text('# note\npair = "a b"\nall = (pair | "c")+ "a"?\n  \'b\'*\n')
    (moves, finals), state = compile_pattern(tmp_path / "g"), 0
    for letter in text:
        state = None if state is None else moves[state].get(letter)
    assert (state in finals) == bool(re.fullmatch("(ab|c)+a?b*", text))


def test_words_that_only_any_accepts_become_its_words(tmp_path):
    (tmp_path / "g").write_text("row = <name> | <any>+")
    records = [sentence("Puig/name"), sentence("12/day Mai/month")]
    model = kinds.build(
        "grammar", Text(records, LanguageConfig().with_values(grammar=tmp_path / "g"))
    )
    assert "accepts 2 of 2" in model.about and "1 of them only" in model.about
    assert set(next_tokens(build_classes(model.text, tuple).parts["words:-"], 0)) == {"12", "Mai"}


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ('a = "x"\nb = (a', "g:2: a bracket"),
        ("a = b", "g:1: expected"),
        ("a = <job>", "no training word is a <job>"),
        ('a = "q"', "accepts no"),
    ],
)
def test_grammar_mistakes_are_named(tmp_path, pattern, message):
    (tmp_path / "g").write_text(pattern)
    with pytest.raises(RegestaError, match=message):
        kinds.build(
            "grammar",
            Text([sentence("x/name")], LanguageConfig().with_values(grammar=tmp_path / "g")),
        )
