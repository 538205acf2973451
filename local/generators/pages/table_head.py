"""A table's head, of one storey or two."""

from collections.abc import Sequence

from local.generators.pages.dice import Dice
from local.generators.pages.hands import Hand
from local.generators.pages.spread import Box, Spread
from regesta.layout.kinds import Kind


def _title(spread: Spread, hand: Hand, text: str, box: Box, size: float, dice: Dice) -> None:
    middle = (box.left + box.right) / 2
    if box.width < 2 < box.height and dice.chance(0.35):
        spread.write_upwards(hand, text[: int(4 * box.height)], middle + 0.1, box.bottom - 0.2, 0.6)
        return
    parts = hand.wrapped(text, box.width - 0.3, size)[: max(1, int(box.height / size - 0.3))]
    y = box.top + (box.height - len(parts) * size) / 2 - 0.2 * size
    for part in parts:
        x = max(box.left + 0.1, middle - hand.width(part, size) / 2)
        spread.write(hand, part, x, y := y + size, Kind.HEAD, size, box.width - 0.2)


def draw_head(
    spread: Spread,
    hand: Hand,
    edges: Sequence[float],
    titles: Sequence[str],
    top: float,
    bottom: float,
    shade: float,
    dice: Dice,
) -> None:
    """`dice` are seeded alike for every page of a book."""
    size, storeys = dice.size(0.55, 1.1), dice.pick((0, 0.3, 0.6)) * (bottom - top > 2.2)
    numbers = 0.8 * (bottom - top > 2.5 and dice.chance(0.2))  # a row that numbers the columns
    floor, index = bottom - numbers, 0
    for y in {top, floor, bottom}:
        thickness = dice.pick((0.06, 0.06, 0.15))
        spread.rule((edges[0], y), (edges[-1], y), shade or 0.5 * (y == bottom), 0, thickness)
    while index < len(titles):
        count = min(dice.count(2, 4) if dice.chance(storeys) else 1, len(titles) - index)
        left, right, level = edges[index], edges[index + count], top
        if count > 1:
            level = top + (floor - top) * dice.between(0.35, 0.6)
            _title(spread, hand, titles[index][::-1], Box(left, top, right, level), size, dice)
            spread.rule((left, level), (right, level), shade)
        for own in range(index, index + count):
            box = Box(edges[own], level, edges[own + 1], floor)
            _title(spread, hand, titles[own], box, size * dice.pick((1, 1, 0.75)), dice)
            if numbers:
                _title(
                    spread, hand, str(own + 1), box._replace(top=floor, bottom=bottom), 0.6, dice
                )
            spread.rule((box.left, top if own == index else level), (box.left, bottom), shade)
        index += count
    spread.rule((edges[-1], top), (edges[-1], bottom), shade)
