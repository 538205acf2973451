"""Numbers in words, from a language's lists."""

from local.generators.entries.grammar import Grammar


def in_words(grammar: Grammar, number: int, ordinal: bool = False) -> str:
    """From 1 to 99. `numbers` and `ordinals` count from 1 and `tens` from 20; in `compound`,
    T is the ten and U the unit. A ten that ends in + is followed by 10 to 19, as in French."""
    prefix = "ordinal_" if ordinal and "ordinals" in grammar.lines else ""
    listed = grammar.words("ordinals" if prefix else "numbers")
    if number <= len(listed):
        return listed[number - 1]
    ten, unit = grammar.words(f"{prefix}tens")[number // 10 - 2], number % 10
    if ten.endswith("+"):
        ten, unit = ten[:-1], unit + 10
    if not unit:
        return ten
    pattern = grammar.words(f"{prefix}compound")[0]
    if "N" in pattern:  # the unit stays a cardinal: einundzwanzigsten
        return pattern.replace("N", grammar.words("numbers")[unit - 1]).replace("T", ten)
    return pattern.replace("U", listed[unit - 1]).replace("T", ten)


def year_in_words(grammar: Grammar, year: int) -> str:
    """`centuries` begin with 1500, and end with what joins them to the rest."""
    century = grammar.words("centuries")[year // 100 - 15]
    if year % 100 == 0:
        return century.partition("_")[0]
    return century.replace("_", " ") + in_words(
        grammar, year % 100, "ordinal_years" in grammar.lines
    )
