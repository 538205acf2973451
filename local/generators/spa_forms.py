"""Forms like those of SPA-Sentences: printed Spanish sentences, each copied by hand below."""

import re
from pathlib import Path

import cv2
import numpy as np
from lxml import etree

from local.generators.handwriting import write_line
from regesta.base.digests import seed_from
from regesta.base.files import write_bytes, write_lines
from regesta.config.corpus import GeneratorConfig
from regesta.corpus.marks import without_accents
from regesta.corpus.xml import Element
from regesta.image.files import write_image

_PARTITIONS = 5
_ROW, _LEFT, _WIDTH = 160, 60, 1500
_TEMPLATES = (
    "Qué {feature} pasan por {town} ?",
    "Dime la longitud del río {river} .",
    "Cuántos {feature} hay cerca de {town} ?",
    "El billete a {town} cuesta {number} euros .",
    "Quisiera una habitación para el {day} .",
    "Mañana cruzaré el {river} hacia {town} .",
    "Son {amount} dólares con {amount} céntimos .",
    "El año {number} llovió más en {town} .",
)
_CHOICES = {
    "feature": ["ríos", "caminos", "arroyos", "trenes", "canales"],
    "town": ["Cádiz", "León", "Logroño", "Málaga", "Ávila", "Teruel", "Gijón", "Córdoba", "Lugo"],
    "river": ["Ebro", "Miño", "Duero", "Júcar", "Tajo", "Segura", "Nervión"],
    "day": ["lunes", "miércoles", "jueves", "sábado", "domingo"],
    "amount": ["dos", "quince", "dieciséis", "veintitrés", "cuarenta", "ochenta"],
    "number": [str(number) for number in range(12, 2000, 7)],
}


def _part(parent: Element, tag: str, text: str, box: tuple[int, int, int, int]) -> Element:
    part = etree.SubElement(parent, tag)
    etree.SubElement(part, "text").text = text
    corners = etree.SubElement(part, "bndbox")
    for name, value in zip(("xmin", "ymin", "xmax", "ymax"), box, strict=True):
        etree.SubElement(corners, name).text = str(value)
    return part


def _write_form(folder: Path, name: str, config: GeneratorConfig) -> None:
    random = np.random.default_rng(seed_from(config.seed, name))
    count = config.generated_records
    scan = np.full((_ROW * count + 60, _WIDTH), 215, np.uint8)
    form = etree.Element(
        "form", name=name, code=name.upper(), image_name=f"{name}.png", batch="000"
    )
    for number in range(count):
        text = re.sub(
            r"\{(\w+)\}",
            lambda match: str(random.choice(_CHOICES[match[1]])),
            random.choice(_TEMPLATES),
        )
        top = 30 + number * _ROW
        cv2.putText(
            scan, without_accents(text), (_LEFT, top + 28), cv2.FONT_HERSHEY_SIMPLEX, 0.8, 30, 2
        )
        image, spans = write_line(text.split(), config.hand_noise, random)
        image = image[:, : _WIDTH - _LEFT]
        upper, lower = top + 50, top + 50 + len(image)
        scan[upper:lower, _LEFT : _LEFT + image.shape[1]] = image
        line = etree.SubElement(form, "line", line_number=str(number), task="GEN")
        _part(line, "typographic", text, (_LEFT, top, _WIDTH - _LEFT, top + 36))
        words = etree.SubElement(
            _part(line, "handwritten", text, (_LEFT, upper, _LEFT + image.shape[1], lower)), "words"
        )
        for word, (start, end) in zip(text.split(), spans, strict=True):
            _part(words, "word", word, (_LEFT + start, upper, _LEFT + end, lower))
    write_image(folder / "forms" / f"{name}.png", scan)
    write_bytes(
        folder / "forms" / f"{name}.xml",
        etree.tostring(form, encoding="UTF-8", xml_declaration=True, pretty_print=True),
    )


def generate(folder: Path, config: GeneratorConfig, shard: int, shards: int) -> None:
    names = [f"v{number:03d}_0" for number in range(config.generated_pages)]
    for name in names[shard::shards]:
        _write_form(folder, name, config)
    for partition in range(shard, _PARTITIONS, shards):
        write_lines(folder / f"P{partition}.txt", names[partition::_PARTITIONS])
