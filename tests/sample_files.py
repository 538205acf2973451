"""The smallest valid PAGE file, ALTO file, scan and word table."""

import numpy as np
from PIL import Image

from helpers import page_xml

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
