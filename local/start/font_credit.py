"""The notices and licences of the fonts that the starting model and its capitals are made from.

python -m local.start.font_credit FONTS OUT
"""

import argparse
import re
import textwrap
from pathlib import Path

from fontTools.ttLib import TTFont

from local.generators.pens import FONT_SUFFIXES
from regesta.base.files import write_lines

_HEAD = """\
The starting model was trained on lines written in these fonts. regesta/nnet/capitals.npz holds
pictures of the capitals of the script fonts among them. No font file is shipped.

OFL is the SIL Open Font License 1.1, whose text follows the list. Apache is the Apache License 2.0
(www.apache.org/licenses/LICENSE-2.0).
"""


def _credit(licence: Path) -> str:
    text = licence.read_text()
    stated = re.search(r"Copyright:? *(\(c\)|©|[0-9]).*", text)
    fonts = licence.parents[1].rglob(f"{licence.stem}-latin-*")
    notice = stated[0] if stated else TTFont(next(fonts))["name"].getDebugName(0)
    notice = re.split(r" \S+\.ttf:", notice)[0]  # each style repeats it
    kind = "OFL" if re.search("OFL|Open Font", text) else "Apache" if "Apache" in text else None
    if kind is None:
        raise SystemExit(f"{licence}: neither the OFL nor the Apache licence")
    return f"{licence.stem} ({kind})\n{textwrap.indent(textwrap.fill(notice, 96), '    ')}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fonts", type=Path)
    parser.add_argument("out", type=Path)
    options = parser.parse_args()
    unseen = [p.name for p in (options.fonts / "unseen").iterdir() if p.suffix in FONT_SUFFIXES]
    licences = [
        path
        for path in sorted((options.fonts / "licences").iterdir())
        if not any(name.startswith(f"{path.stem}-latin") for name in unseen)
    ]
    terms = re.findall(r"SIL OPEN FONT LICENSE Version 1\.1.*", licences[0].read_text(), re.DOTALL)
    write_lines(options.out, [_HEAD, *map(_credit, licences), "", terms[0].strip()])


if __name__ == "__main__":
    main()
