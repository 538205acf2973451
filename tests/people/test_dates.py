import datetime
from itertools import islice

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from local.generators.entries import LANGUAGES, Book
from regesta.export.entry_dates import out_of_order
from regesta.page.transcript import TableForm
from regesta.people.dates import Date, read_date
from sample_store import fill, page, table


@pytest.mark.parametrize(
    ("text", "iso"),
    [
        ("3 7bre 1790", "1790-09-03"),
        ("1^er X^bre 1929", "1929-12-01"),
        ("le sept sept. mil sept cent quatre-vingt-dix-sept", "1797-09-07"),
        ("mil huit cent trente et le douze mars", "1830-03-12"),
        ("den ein und zwanzigsten Hornung 1702", "1702-02-21"),
        ("milleottocentosettantotto, addì ventitre di maggio", "1878-05-23"),
        ("dwudziestego drugiego lipca tysiąc ośmset piątego", "1805-07-22"),
        ("Feb^y 26th 1743", "1743-02-26"),
        ("dez de Maio de mil oito centos e vinte e dous", "1822-05-10"),
        ("veinte y nueve de setiembre de mil ocho cientos ochenta", "1880-09-29"),
        ("den Achten twintigsten Mei 1880", "1880-05-28"),
        ("den een dertigsten dag der maand Juli 1890", "1890-07-31"),
        ("31-7-1936", "1936-07-31"),
        ("12. VII. 1830", "1830-07-12"),
        ("An 1830 mois desuillet", "1830-07"),
        ("14 Juilet 1830", "1830-07-14"),
        # The coup of Bonaparte, the fall of Robespierre, and the calendar's last day.
        ("18 brumaire an VIII", "1799-11-09"),
        ("l'an deux de la République, le neuf thermidor", "1794-07-27"),
        ("10 nivôse an 14", "1805-12-31"),
        ("12 germinal 1795 an III", "1795-04-01"),
        # What is not said stays unknown, and so does a day that never was.
        ("An 1830, mois de Juillet", "1830-07"),
        ("douze mars", "XXXX-03-12"),
        ("Veinte y uis de Setiembre de mil ochocientos ochenta", "1880-09"),
        ("um zehn Uhr am xqzt und zwanzigsten März 1880", "1880-03"),
        ("l'an quatre, le vingt et xq nivôse", ""),
        ("l'an mil sept cent xqzt et vingt deux mars", "XXXX-03-22"),
        ("l'an mil sept cent xqzt, le vingt du dit mois", "XXXX-XX-20"),
        ("xqzt août mil neufxqzt dix neuf", "XXXX-08"),
        ("quatre xqzt mil sept cens cinquante", "1750-XX-04"),
        ("31 avril 1800", "1800-04"),
        ("31.6.1830", "1830-06"),
        ("12 germinal 17955", ""),
        ("Vente", ""),
    ],
)
def test_dates_as_they_are_written(text, iso):
    assert read_date(text).iso == iso


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_generators_dates_are_read_back(language):
    for seed in range(8):
        for entry in islice(Book(seed, language, "burial").entries(), 3):
            dates = [read_date(p.text) for p in entry.body.pieces if p.category == "date"]
            true = entry.date
            assert not dates or any(
                d.day == true.day and d.month in (None, true.month) and d.year in (None, true.year)
                for d in dates
            ), entry.body.text


def test_republican_days_follow_each_other():
    days = (Date(y, m, d, True) for y in range(1, 15) for m in range(1, 14) for d in range(1, 31))
    found = [datetime.date.fromisoformat(day.iso) for day in days if day.is_possible]
    assert found[0] == datetime.date(1792, 9, 22)
    assert {(b - a).days for a, b in zip(found, found[1:], strict=False)} == {1}


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    st.lists(
        st.sampled_from(
            [
                "0",
                "31",
                "99",
                "²",
                "#",
                "7bre",
                "an",
                "xiv",
                "nivôse",
                "mil",
                "cent",
                "/",
                "1830",
                "mai",
                "^",
                "et",
                "&",
                "٣",
                " ",
            ]
        )
    )
)
def test_any_text_gives_a_date_that_can_be_written(parts):
    assert isinstance(read_date("".join(parts)).iso + read_date(" ".join(parts)).iso, str)


def test_only_the_date_that_breaks_the_order_is_doubtful():
    def days(*numbers):
        return out_of_order([Date(1830, 7, n) for n in numbers])

    assert days(20, 21, 21, 2, 23, 24, 26) == [3]
    assert days(25, 26, 27, 28, 30, 1, 2, 3, 4, 5) == []  # a new section
    assert days(9, 30, 2, 17, 4, 28, 11, 1, 22, 6) == []  # an index


def test_a_day_gets_the_headings_month(tmp_path):
    def entry(number, day, parties="Morel"):
        return number, {"No": str(number), "Act": day, "Parties": parties, "Fee": "9"}

    rows = [
        "An 1829, mois de Décembre",
        entry(1, "20"),
        entry(2, '"', "mort le 3/date mai/date 1828/date"),
        entry(3, "2"),
        entry(4, "23"),
        entry(5, "24"),
        (6, {"No": "6", "Parties": "Roux", "Fee": "9"}),
        "Janvier",
        entry(7, "1^er"),
    ]
    out = fill(tmp_path, [page("p", *rows)], labels=["date"])
    assert table(out, "iso_date", "iso_date_note") == [
        ["1829-12-20", ""],
        ["1829-12-20", ""],
        ["1829-12-02", "out of order"],
        ["1829-12-23", ""],
        ["1829-12-24", ""],
        ["1829-12", ""],
        ["1830-01-01", ""],
    ]


def test_the_said_month_is_that_of_the_entry_before(tmp_path):
    texts = ("le 12/date mai/date 1701/date", "le vingt-trois/date du/date dit/date mois/date")
    rows = [(number, {"": text}) for number, text in enumerate(texts, 1)]
    out = fill(tmp_path, [page("p", *rows)], TableForm(), ["date"])
    assert table(out, "iso_date") == [["1701-05-12"], ["1701-05-23"]]
