"""What a person states of a scan's place and of which way is up, before or after it is read."""

from collections.abc import Sequence
from dataclasses import replace

from regesta.app.sources import Source
from regesta.store.origin import Origin, state_of
from regesta.store.store import Store

_TURNS, _PLACES = "stated_turns", "stated_places"


def _key(image: str, frame: int) -> str:
    return f"{frame} {image}"


class StatedPages:
    """As the store has them when this is made."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.turns: dict[str, tuple[int | None, str]] = store.fact(_TURNS, {})
        self.places: dict[str, str] = store.fact(_PLACES, {})

    def turn(self, image: str, frame: int, otherwise: int | None = None) -> int | None:
        """A turn holds for the file as it was, since a person may set the file itself upright."""
        stated = self.turns.get(_key(image, frame))
        return stated[0] if stated and stated[1] == state_of(image) else otherwise

    def position(self, source: Source) -> str:
        """Sorts as the tables do."""
        return self.places.get(_key(source.image, source.frame)) or source.origin.position

    def apply(self, origin: Origin) -> None:
        origin.turn = self.turn(origin.image, origin.frame, origin.turn)
        origin.place = self.places.get(_key(origin.image, origin.frame), origin.place)

    def set_turn(self, image: str, frame: int, turn: int | None) -> None:
        """The quarter turns, anticlockwise, that set the file upright; None to have that judged.

        The next transcription reads the page that way up, even if it seems blank.
        """
        self.turns[_key(image, frame)] = None if turn is None else turn % 4, state_of(image)
        with self.store.writing():
            self.store.set_fact(_TURNS, self.turns)

    def set_order(self, sources: Sequence[Source]) -> None:
        """These scans take each other's places, so that they stand in this order."""
        for source, place in zip(sources, sorted(map(self.position, sources)), strict=True):
            if place != self.position(source):
                own = place == source.origin.position
                self.places[_key(source.image, source.frame)] = "" if own else place
        with self.store.writing():
            self.store.set_fact(_PLACES, self.places)
            for page in list(self.store.pages()):
                origin = page.origin
                place = self.places.get(_key(origin.image, origin.frame), origin.place)
                if place != origin.place:
                    self.store.move_page(page.id, replace(origin, place=place))
