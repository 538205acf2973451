"""The choices that are modules: feature types and kinds of language model."""

from pathlib import Path


def _choices(package: str, function: str, shipped: str) -> str:
    """The shipped names, then each other module that defines the function. None is imported."""
    folder = Path(__file__).parents[1] / package
    added = (
        path.stem
        for path in sorted(folder.glob("[a-z]*.py"))
        if path.stem not in shipped.split() and f"def {function}(".encode() in path.read_bytes()
    )
    return " ".join([shipped, *added])


FEATURE_TYPES = _choices("features", "extract", "prhlt iam pixels")
LANGUAGE_MODELS = _choices("lm/kinds", "build", "none word cb mggi mggi_cn auto grammar letters")
UNLABELLED = ("none", "word", "letters")  # the kinds that give words no classes
