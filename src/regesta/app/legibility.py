"""Whether the model can read a volume, by its confidence in a few pages' words."""

from collections import defaultdict
from collections.abc import Iterable
from statistics import fmean

from regesta.corpus.folds import spread
from regesta.page.transcript import ReadWord
from regesta.store.store import Store

_PAGES, _FEWEST_WORDS = 8, 30
_SHORTEST = 4  # letters; numbers and short words are read even where nothing else is
_POOR, _ILLEGIBLE = 0.42, 0.3  # docs/starting-model.md sets such confidences beside the CER
_WHAT_TO_DO = (
    "Correct three to five pages in review and run regesta train on them. With the model start, "
    "naming the language with --language may help a little. If another program has read these "
    "pages, transcribe its PAGE or ALTO files with --keep-text."
)


def advice(words: Iterable[ReadWord]) -> str:
    """Empty if the words are read well enough, or are too few to tell."""
    chances = [word.confidence for word in words if sum(map(str.isalpha, word.text)) >= _SHORTEST]
    if len(chances) < _FEWEST_WORDS or fmean(chances) >= _POOR:
        return ""
    trouble = (
        "reads this writing poorly" if fmean(chances) >= _ILLEGIBLE else "can read little of this"
    )
    return f"the model {trouble}: it expects {fmean(chances):.0%} of the words to be right."


def illegible_volumes(store: Store) -> list[str]:
    """What to tell the user, if anything."""
    volumes = defaultdict(list)
    for page in store.pages():
        volumes[page.origin.volume_name].append(page.id)
    said = []
    for volume, pages in volumes.items():
        lines = (line for page in spread(pages, _PAGES) for line in store.reading(page).lines)
        if trouble := advice(word for line in lines for word in line.words):
            said.append(f"{volume}: {trouble}")
    return [*said, _WHAT_TO_DO] if said else []
