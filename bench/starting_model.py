"""Clean print in fonts that training did not have, and whether a language bends rare surnames.

python -m bench.starting_model MODEL FONTS [--lines N]

Both are figures from generated images. FONTS is the folder that egs/start/s5/get_fonts.sh fills.
"""

import argparse
import random
from collections import Counter
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from regesta.launch.threads import limit_threads

limit_threads()

import numpy as np  # noqa: E402
from PIL import Image, ImageDraw, ImageFont  # noqa: E402

from local.generators.entries import LANGUAGES, Word  # noqa: E402
from local.generators.entries.grammar import grammar  # noqa: E402
from local.generators.entries.names import open_list  # noqa: E402
from local.generators.pens import font_families  # noqa: E402
from local.start.font_lines import Fonts, font_page  # noqa: E402
from local.start.texts import as_transcribed, lines_to_write  # noqa: E402
from regesta.app.line_reader import LineReader  # noqa: E402
from regesta.base.arrays import Array  # noqa: E402
from regesta.corpus.model import Line  # noqa: E402
from regesta.corpus.xml import rectangle  # noqa: E402
from regesta.decode.lines import greedy_words  # noqa: E402
from regesta.packed import find_model  # noqa: E402
from regesta.page.transcript import Scan  # noqa: E402
from regesta.score.align import character_errors  # noqa: E402

_SEED = 987  # which no training text has
_SIZE, _SPACING = 34, 52


def _read(reader: LineReader, pixels: Array, lines: Sequence[Line]) -> list[tuple[str, str]]:
    """Each line's reading, and the network's own."""
    placed = reader.place(Scan("page", "", (pixels.shape[1], len(pixels))), pixels, lines)
    alphabet = reader.optical.topology.alphabet
    return [
        (
            read.text,
            " ".join(word.text for word in greedy_words(placed[id(line)].scores, alphabet, ())),
        )
        for line, read in zip(lines, reader.read_lines(lines, 0, placed), strict=True)
    ]


def printed_page(texts: Sequence[str], family: Sequence[Path]) -> tuple[Array, list[Line]]:
    """Set plainly, and not by the pens that training has. A web font has one file an alphabet."""
    faces = {"-ext" in path.stem: ImageFont.truetype(path, _SIZE) for path in family}
    page, lines = Image.new("L", (1400, _SPACING * (len(texts) + 2)), 245), []
    for row, text in enumerate(texts):
        x, y = 40.0, _SPACING * (row + 1.5)
        for letter in text:
            face = faces.get(0xFF < ord(letter) < 0x2000 and letter not in "œŒ", faces[False])
            ImageDraw.Draw(page).text((x, y), letter, 20, face, "ls")
            x += face.getlength(letter)
        outline = rectangle(40, y - _SIZE, x, y + _SIZE / 3)
        lines.append(Line(str(row), text.split(), None, outline, [(40, y), (x, y)]))
    return np.asarray(page), lines


def clean_print(reader: LineReader, fonts: Path, count: int) -> None:
    families, errors, letters = font_families(fonts / "unseen"), 0, 0
    for number, family in enumerate(families):
        passages = islice(lines_to_write(LANGUAGES[number % len(LANGUAGES)], _SEED + number), count)
        texts = [as_transcribed(" ".join(word.text for word in line)) for line in passages]
        read = _read(reader, *printed_page(texts, family))
        errors += sum(character_errors(t, found) for t, (found, _) in zip(texts, read, strict=True))
        letters += sum(map(len, texts))
    print(
        f"clean print, {len(families)} faces, {letters} letters: CER {100 * errors / letters:.2f}"
    )


def _misspelt(name: str, rng: random.Random) -> str:
    """With another vowel for one of its own, as a rare name differs from a common one."""
    place = rng.choice([n for n, letter in enumerate(name) if n and letter in "aeiou"])
    return name[:place] + rng.choice("aeiou".replace(name[place], "")) + name[place + 1 :]


def rare_surnames(reader: LineReader, folder: Path, count: int) -> None:
    fonts, rng, chance = Fonts(folder), random.Random(_SEED), np.random.default_rng(_SEED)
    found: Counter[str] = Counter()
    for language in LANGUAGES * max(1, count // 6):
        reader.language = language if reader.languages.files else ""
        listed = grammar(language).words("surname") or open_list(language, "surname")
        common = [name for name in listed if name.isalpha() and name.isascii()]
        names = rng.choices([n for n in common if set(n[1:]) & set("aeiou")], k=12)
        twins = {rare: name for name in names if (rare := _misspelt(name, rng)) not in common}
        given = grammar(language).words("male")
        texts = ([Word(w, "", 0, "", True) for w in (rng.choice(given), rare)] for rare in twins)
        pixels, lines = font_page("script", fonts, texts, 1.5, chance)
        for line, readings in zip(lines, _read(reader, pixels, lines), strict=True):
            if (rare := line.words[-1]) in twins:
                found["names"] += 1
                for way, text in zip(("with", "without"), readings, strict=True):
                    found[f"right {way}"] += rare in text.split()
                    found[f"bent {way}"] += twins[rare] in text.split()
    for way in ("with", "without"):
        print(
            f"{found['names']} rare surnames, {way} the language model: {found[f'right {way}']} "
            f"right, {found[f'bent {way}']} read as their common twin"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path)
    parser.add_argument("fonts", type=Path)
    parser.add_argument("--lines", type=int, default=18, help="in each font")
    options = parser.parse_args()
    reader = LineReader(find_model(options.model))
    clean_print(reader, options.fonts, options.lines)
    rare_surnames(reader, options.fonts, options.lines)


if __name__ == "__main__":
    main()
