"""The starting model's languages: which one a text is in, and what a search makes of it."""

import numpy as np
import pytest

from regesta.app.language_graphs import LanguageGraphs
from regesta.base.errors import RegestaError
from regesta.config.search import SearchConfig
from regesta.config.values import START_FOLDER
from regesta.corpus.datadir import NO_LABEL
from regesta.decode.lines import make_decoder
from regesta.decode.utterance import JoinedLines
from regesta.graph.topology import Topology
from regesta.lm.languages import NAMES, Language, identify, language_code, language_files
from regesta.optical import Optical
from regesta.packed import Manifest

TOPOLOGY = Topology.read(START_FOLDER / "optical.json")
MANIFEST = Manifest.read(START_FOLDER)
# Written for this test, and not by the grammars that the languages were counted in.
ENTRIES = {
    "ca": "Als dotze dies de juny fou batejada una filla de mestre Jaume, pagès, y sa muller",
    "de": "Den zwölften Juni ist die eheliche Tochter des hiesigen Bauern getauft worden",
    "en": "The daughter of a labourer of this parish and his wife was baptized on the twelfth",
    "es": "En doce días del mes de junio bauticé y puse los santos óleos a una niña, hija legítima",
    "fr": "Le douze juin a été baptisée une fille née hier du légitime mariage d'un laboureur",
    "it": "Addì dodici di giugno è stata battezzata una bambina nata ieri, figlia dei coniugi",
    "la": "Die duodecima Junii baptizata est filia legitima coniugum, quam susceperunt patrini",
    "nl": "Den twaalfden juni is gedoopt het kind van eenen landbouwer en zijne huisvrouw",
    "pl": "Dnia dwunastego czerwca stawił się włościanin i okazał nam dziecię płci żeńskiej",
    "pt": "Aos doze dias do mês de junho baptizei e pus os santos óleos a uma filha legítima",
    "sv": "Den tolfte juni föddes och döptes bondens och hans hustrus dotter i församlingen",
}  # fmt: skip


def test_each_shipped_language_is_known_through_one_error_in_six():
    languages = {code: Language.read(path) for code, path in language_files(START_FOLDER).items()}
    assert languages.keys() == ENTRIES.keys() == NAMES.keys()
    random = np.random.default_rng(0)
    for code, text in ENTRIES.items():
        misread = (
            random.choice(list("aeinmrsu")) if random.random() < 1 / 6 else c for c in 5 * text
        )
        assert identify(languages, ["".join(misread)]) == code
    assert identify(languages, ["12 3,50 1830"]) == ""


def read(graph, text, doubts):
    """`doubts` maps a place in the text to the letter that the network prefers, and its chance."""
    pytest.importorskip("torch")
    from regesta.nnet.model import _with_beginnings

    alphabet = TOPOLOGY.alphabet
    chances = np.full((2 * len(text), len(alphabet) + 1), 1e-7, np.float32)
    chances[1::2, -1] = 1
    for place, unit in enumerate(alphabet.encode(text.split())[1:-1]):
        letter, chance = doubts.get(place, ("?", 1e-7))
        chances[2 * place, [alphabet.unit(letter), unit]] = chance, 1 - chance
    joined = JoinedLines(Optical(TOPOLOGY, np.copy), [_with_beginnings(np.log(chances))], True)
    decoder = make_decoder(graph, MANIFEST.settings.get(SearchConfig))
    words = joined.written(decoder.decode(joined.scores, MANIFEST.weights))
    assert {word.label for word in words} == {NO_LABEL}
    return " ".join(word.text for word in words)


def test_a_language_mends_a_formula_and_leaves_a_rare_surname(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    graphs = LanguageGraphs(START_FOLDER, TOPOLOGY, MANIFEST.settings)
    graph, text = graphs.decoder("es").graph, "hijo legítimo de Juan Garcea"
    assert read(graph, text, {1: ("e", 0.7), 10: ("u", 0.7), 26: ("i", 0.05)}) == text
    (kept,) = tmp_path.glob("regesta/languages/*/HCLG.fst")
    kept.write_bytes(kept.read_bytes()[:999])
    again = LanguageGraphs(START_FOLDER, TOPOLOGY, MANIFEST.settings).decoder("es").graph
    assert np.array_equal(again.fst.arcs, graph.fst.arcs) and kept.stat().st_size > 999


def test_a_language_is_named_by_its_code_or_in_english(tmp_path):
    assert [language_code(START_FOLDER, name) for name in ("nl", "NL", "Dutch")] == ["nl"] * 3
    with pytest.raises(RegestaError, match=r"only ca \(Catalan\), de"):
        language_code(START_FOLDER, "Finnish")
    with pytest.raises(RegestaError, match="only the model start"):
        language_code(tmp_path, "nl")


def test_counts_are_stored_whole_and_damage_is_named(tmp_path):
    language, path = Language.count([["a", "b"], ["a"]], ["ż", "b"], ["ab"]), tmp_path / "x.json.gz"
    language.write(path)
    assert Language.read(path) == language and language.pairs["<s>", "a"] == 2
    path.write_bytes(path.read_bytes()[:-9])
    with pytest.raises(RegestaError, match=r"x\.json\.gz: truncated"):
        Language.read(path)
