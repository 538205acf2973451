"""What the tables of an output folder are told of the register's columns."""

from pathlib import Path

from regesta.config.image import LayoutConfig
from regesta.entries.form import Form
from regesta.legacy import form as legacy
from regesta.packed import ENTRIES, FORM, Manifest
from regesta.page.transcript import DITTO_MARKS, TableForm

FORMS = Path("log/entries")  # in an output folder: those of its volumes, if the model has none


def _forms(model: Path, out: Path) -> list[Form | legacy.Form]:
    if (model / ENTRIES).exists():
        return [Form.read(model / ENTRIES)]
    if (model / FORM).exists():
        return [legacy.Form.read(model / FORM)]
    return [Form.read(path) for path in sorted((out / FORMS).glob("*.json"))]


def known_table(model: Path, manifest: Manifest, out: Path) -> TableForm:
    forms = _forms(model, out)
    return TableForm(
        tuple(dict.fromkeys(name for form in forms for name in form.names)),
        tuple(dict.fromkeys(form.names[index] for form in forms for index in form.counting)),
        manifest.settings.get(LayoutConfig).ditto_marks or DITTO_MARKS,
    )
