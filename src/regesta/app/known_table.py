"""What the tables of an output folder are told of the register's columns."""

from pathlib import Path

from regesta.config.image import LayoutConfig
from regesta.packed import FORM, Manifest
from regesta.page.transcript import DITTO_MARKS, TableForm
from regesta.table.form import Form

FORMS = Path("log/forms")  # in an output folder: those of its volumes, if the model has none


def known_table(model: Path, manifest: Manifest, out: Path) -> TableForm:
    paths = [model / FORM] if (model / FORM).exists() else sorted((out / FORMS).glob("*.json"))
    forms = list(map(Form.read, paths))
    return TableForm(
        tuple(dict.fromkeys(name for form in forms for name in form.names)),
        tuple(dict.fromkeys(form.names[index] for form in forms for index in form.counting)),
        manifest.settings.get(LayoutConfig).ditto_marks or DITTO_MARKS,
    )
