"""How the name of a class is written."""

import re
import unicodedata


def label_name(text: str) -> str:
    """Labels are written between blanks, and `other` is the corpora's word for none."""
    text = unicodedata.normalize("NFC", text)
    label = re.sub(r"[\s\[\]]+", "_", re.sub(r"^[\s.,;:]+|[\s.,;:]+$", "", text))
    category = label.rpartition(".")[2].lower()
    is_none = category in ("", "other", "none", "-", "–", "—", "_", "n/a") or label.lower() == "o"
    return "-" if is_none else label


def class_label(category: str, person: str) -> str:
    category, person = label_name(category), label_name(person)
    return category if "-" in (category, person) else f"{person}.{category}"
