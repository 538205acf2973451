import json

import jiwer
import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import regesta
from regesta.score.align import Utterance
from regesta.score.details import novelty_recall, write_scores
from regesta.score.iehhr import iehhr_score
from regesta.score.metrics import Scores, paired_bootstrap

words = st.lists(st.sampled_from(["a", "ab", "*", "à", "<eps>"]), max_size=8)


def plain(reference, found, key="u"):
    return Utterance(key, reference, ["-"] * len(reference), found, ["-"] * len(found))


@given(st.lists(st.tuples(words.filter(len), words), min_size=1, max_size=5))
def test_error_rates_agree_with_jiwer(pairs):
    rates = Scores.of(plain(*pair) for pair in pairs).rates(False)
    references, found = ([" ".join(pair[side]) for pair in pairs] for side in (0, 1))
    assert rates["wer"] == pytest.approx(100 * jiwer.wer(references, found))
    assert rates["cer"] == pytest.approx(100 * jiwer.cer(references, found))


RECORD = Utterance(
    "r",
    ["de", "Pere", "Pau", "Mas", "ab", "Anna"],
    ["-", "husband.name", "husband.name", "husband.surname", "-", "wife.name"],
    ["de", "Pere", "Pau", "Mar", "ab", "Anna", "Vich"],
    ["-", "husband.name", "husband.name", "husband.surname", "-", "mother.name", "wife.location"],
    [True, True, False, False, True, True],
)


def test_extraction_figures_worked_by_hand():
    scores = Scores.of([RECORD])
    rates = scores.rates(True)
    assert (rates["i_precision"], rates["i_recall"]) == (40, 50)
    assert rates["c_precision"] == rates["c_recall"] == pytest.approx(100 / 3)
    assert scores.wer_line() == "%WER 33.33 [ 2 / 6, 1 ins, 0 del, 1 sub ]"
    assert scores.class_confusions == {("wife.name", "mother.name"): 1}
    assert novelty_recall(scores)["name"] == {
        "known": 2,
        "known_recall": 50,
        "unknown": 1,
        "unknown_recall": 100,
    }
    assert iehhr_score([RECORD], False) == pytest.approx(100 * (1 + 2 / 3 + 0) / 3)
    assert iehhr_score([RECORD], True) == pytest.approx(100 * (1 + 2 / 3) / 5)


def test_the_competitions_file(tmp_path):
    write_scores(tmp_path, [RECORD], {"r": "line1 line2"}, True)
    rows = (tmp_path / "iehhr/r_output.txt").read_text().splitlines()
    assert rows[2:4] == ["Mar,surname,husband", "Anna,name,mother"] and len(rows) == 5
    submitted = (tmp_path / "iehhr/r_output.csv").read_text().splitlines()
    assert submitted == [f"r_Word{n},{row}" for n, row in zip((1, 2, 3, 5, 6), rows, strict=True)]


def test_a_field_of_several_words_is_right_only_as_a_whole(tmp_path):
    words, labels = ["texidor", "de", "lli", "ab", "Anna"], [*["job"] * 3, "-", "name"]
    found = ["texidor", "de", "llana", "ab", "Anna"]
    write_scores(tmp_path, [Utterance("r", words, labels, found, labels)], {"r": "r"}, True)
    scores = json.loads((tmp_path / "scores.json").read_text())
    assert (scores["rates"]["i_recall"], scores["whole_fields"]["i_recall"]) == (75, 50)


def test_the_paired_bootstrap_tells_a_gain_from_noise(tmp_path):
    def system(wrong):
        return [plain(["a", "b"], ["a", "x" if wrong(n) else "b"], f"u{n}") for n in range(200)]

    base = system(lambda n: n % 4 == 0)
    better = system(lambda n: n % 8 == 0)
    alike = system(lambda n: n % 4 == 1)
    (low, high), chance = paired_bootstrap(Scores.of(base), Scores.of(better))
    assert 0 < low < 6.25 < high and chance < 0.01
    assert paired_bootstrap(Scores.of(base), Scores.of(alike))[1] > 0.8
    write_scores(tmp_path / "a", base, {}, False)
    write_scores(tmp_path / "b", better, {}, False)
    assert (
        "reduction of the second: 50.0%"
        in regesta("compare", tmp_path / "a", tmp_path / "b").stdout
    )
