"""A page's two files, in the form that eScriptorium or Transkribus accepts."""

import io
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from PIL import Image

from regesta.corpus.xml import Element, name
from regesta.export.pictures import pixels_at_size
from regesta.export.xml_copy import alto_copy, alto_types, namespace_of, page_copy, parse_original
from regesta.export.xml_pages import PAGE_2013, PAGE_2019, Sheet, page_tree
from regesta.page.transcript import Scan, Transcript

ESCRIPTORIUM, TRANSKRIBUS = "escriptorium", "transkribus"
_KEPT_FORMATS = {ESCRIPTORIUM: {"JPEG": ".jpg", "PNG": ".png"}, TRANSKRIBUS: {"JPEG": ".jpg"}}
_JPEG_QUALITY = 92
_ORIENTATION = 0x0112


def xml_name(editor: str, page: str) -> str:
    return f"page/{page}.xml" if editor == TRANSKRIBUS else f"{page}.xml"


def image_file(editor: str, scan: Scan) -> tuple[str, bytes]:
    """The scan's own file if the editor would show it as it was read, and else a JPEG of it."""
    width, height = map(round, scan.size)
    try:
        with Image.open(scan.image, formats=("JPEG", "PNG", "TIFF")) as image:
            image.seek(scan.frame)
            plain = image.size == (width, height) and image.getexif().get(_ORIENTATION, 1) == 1
            plain = plain and not scan.turn
            suffix = _KEPT_FORMATS[editor].get(image.format or "")
            if plain and suffix and image.mode in ("L", "RGB"):
                return scan.page + suffix, Path(scan.image).read_bytes()
            colour = image.convert("RGB") if plain and image.mode in ("RGB", "CMYK") else None
    except (OSError, EOFError):
        colour = None  # our own reader knows more formats, and says what is wrong
    picture = colour or Image.fromarray(pixels_at_size(scan))
    content = io.BytesIO()
    picture.save(content, "JPEG", quality=_JPEG_QUALITY)
    return f"{scan.page}.jpg", content.getvalue()


def _with_alto_types(sheet: Sheet, original: Element) -> Sheet:
    types = alto_types(original)
    lines = [
        line if line.held and line.column else replace(line, column=block or line.column)
        for line in sheet.lines
        for block in [types.get(line.id, ("", ""))[0]]
    ]
    stated = {key: kind for key, (_, kind) in types.items()}
    return replace(sheet, lines=lines, stated_types=stated if any(stated.values()) else {})


def xml_tree(
    editor: str,
    transcript: Transcript,
    scan: Scan,
    image: str,
    original: tuple[bytes, int] | None,
    gone: Collection[str],
) -> Element:
    """`original` is the file that the lines came from, with the page's index in it."""
    lines, transkribus = transcript.written_lines(scan.page), editor == TRANSKRIBUS
    sheet = Sheet(scan, lines, image, transcript.continues, for_editor=True, plain_tags=transkribus)
    namespace = PAGE_2013 if transkribus else PAGE_2019
    if original is None:
        return page_tree(sheet, namespace)
    root = parse_original(original[0])
    if name(root) == "PcGts":
        if namespace_of(root) <= PAGE_2013:  # the namespaces differ only in their dates
            namespace = PAGE_2013
        return page_copy(root, original[1], sheet, gone, namespace, not transkribus)
    if transkribus:  # it refuses ALTO 4, and would lose the tags of any ALTO
        return page_tree(_with_alto_types(sheet, root), namespace)
    return alto_copy(root, original[1], sheet, gone)
