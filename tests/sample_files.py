"""The smallest valid PAGE file, ALTO file, scan and word table."""

import zipfile

import cv2
import numpy as np
import xlsxwriter
from PIL import Image

from helpers import page_xml
from regesta.config.corpus import ImportConfig
from regesta.importing import read_corpus

COORDS = '<Coords points="10,20 390,20 390,70 10,70"/>'
BASELINE = '<Baseline points="10,60 390,60"/>'
TEXT = "<TextEquiv><Unicode>à Pere ſaſtre</Unicode></TextEquiv>"
SCAN = np.where(
    (np.arange(400) % 14 < 3) & (np.abs(np.arange(200) - 50) < 9)[:, None], 0, 255
).astype(np.uint8)


def region(line=COORDS + BASELINE + TEXT, attributes="", name="r"):
    return (
        f'<TextRegion id="{name}"><TextLine id="l{name}" '
        f"{attributes}>{line}</TextLine></TextRegion>"
    )


def alto(line, version=4, unit="pixel", size=(400, 200), tags=""):
    return (
        f'<alto xmlns="http://www.loc.gov/standards/alto/ns-v{version}#"><Description><MeasurementUnit>{unit}'
        f"</MeasurementUnit></Description><Tags>{tags}</Tags><Layout>"
        f'<Page WIDTH="{size[0]}" HEIGHT="{size[1]}"><PrintSpace><TextBlock '
        f'ID="r">{line}</TextBlock>'
        "</PrintSpace></Page></Layout></alto>"
    )


def put(folder, content, name="p.xml", image="p.png"):
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    if image:
        (folder / image).parent.mkdir(parents=True, exist_ok=True)
        Image.fromarray(SCAN).save(folder / image)


CLEAN = page_xml(region())
SHAPE = '<Shape><Polygon POINTS="10 20 390 20 390 70 10 70"/></Shape>'
LINE = f'<TextLine BASELINE="10 60 390 60">{SHAPE}<String CONTENT="à Pere ſaſtre"/></TextLine>'
TABLE = (
    "word_id\tcategory\tperson\tword\n"
    "p_Record1_Word0\tname\twife\tNA\n"
    "p_Record1_Word1\tother\tnone\tnull\n"
)


def word(text, inside="", attributes="", **properties):
    tags = "".join(f'<Property key="{key}" value="{value}"/>' for key, value in properties.items())
    reading = f"<TextEquiv><Unicode>{text}</Unicode></TextEquiv>"
    return f"<Word {attributes}>{tags}{inside}{reading}</Word>"


def load(folder, content=None, **values):
    """The transcribed lines of a folder, and the reasons for what was skipped."""
    if content is not None:
        put(folder, content)
    corpus = read_corpus(folder, ImportConfig().with_values(**values))
    lines = [line for page in corpus.pages for line in page.lines if line.words]
    return lines, [item.reason for item in corpus.skipped]


def written_page(seed=0, size=(640, 480)):
    """Lines of printed words, which differ with the seed."""
    dice, page = np.random.default_rng(seed), np.full(size[::-1], 235, np.uint8)
    for y in range(40, size[1] - 20, 34):
        text = "".join(dice.choice(list("aemnorsuldtg  "), size[0] // 14))
        cv2.putText(page, text, (20, y), cv2.FONT_HERSHEY_SIMPLEX, 0.8, 30, 2)
    return page


def write_zip(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def write_workbook(path, *sheets):
    with xlsxwriter.Workbook(path) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
