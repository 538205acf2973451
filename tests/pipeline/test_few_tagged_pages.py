"""What keeps a model of a few tagged pages from leaning on those alone."""

from regesta.config.language import LanguageConfig
from regesta.config.values import START_FOLDER
from regesta.corpus.datadir import Sentence
from regesta.corpus.model import Line
from regesta.lm import kinds
from regesta.lm.classes import build_classes
from regesta.lm.text import Text
from regesta.people.records import tagged_passage
from regesta.people.teaching import taught
from regesta.people.text import Passage
from regesta.pipeline.prior_words import prior_words, with_prior_words

WORDS = "le mariage de Zéphyrin Xaintrailles demeurant dans cette commune avec son épouse".split()
LABELS = ("-", "-", "-", "prénom", "nom", *["-"] * 7)
RECORDS = [Sentence(f"r{n}", f"p{n}", tuple(WORDS), LABELS, breaks=(12,)) for n in range(4)]


def test_classes_get_the_languages_names_but_no_list_of_surnames():
    config = LanguageConfig(lm="cb", vocab="spell", init_model=START_FOLDER)
    model = with_prior_words(kinds.build("cb", Text(RECORDS, config)), prior_words(RECORDS, config))
    parts = build_classes(model.text, tuple).parts
    assert "Pierre" in {word for _, _, word, _ in parts["list:prénom"].arcs}
    assert "list:nom" not in parts and "list:-" in parts
    plain = build_classes(Text(RECORDS, config), tuple).parts
    assert len(parts["spelled:nom"].arcs) > 10 * len(plain["spelled:nom"].arcs)
    assert not prior_words(RECORDS, LanguageConfig(lm="cb", vocab="spell"))


def test_a_tag_on_a_whole_word_does_not_teach_that_an_elision_is_part_of_a_name():
    def tagged(given, surname):
        words = f"Inventaire après le décès d'{given} {surname}, veuve d'Ormesson".split()
        return tagged_passage([Line("", words, [*"----", "given", "surname", "-", "surname"])])

    names = zip(
        ("Anne", "Adèle", "Antoinette", "Eugénie"), ("Roux", "Morel", "Petit", "Blanc"), strict=True
    )
    labeller, new = taught([tagged(*pair) for pair in names]), tagged("Angélique", "Fournier")
    (found,) = labeller.label([Passage(new.text)])
    texts = [new.text[field.start : field.end] for field in found.mentions]
    assert texts == ["Angélique", "Fournier", "d'Ormesson"]
