"""Finding, normalising and degrading line images."""

from typing import Literal

from regesta.config.fields import Config, setting
from regesta.config.shared import Augment, Direction, Seed


class LayoutMethod(Config, group="experiment"):
    layout: Literal["projection", "learned"] = setting(
        "projection",
        "How bare scans are taken apart. learned needs a network: it trains a line finder, learns "
        "columns and records from the pages, and scores the test pages from bare scans too.",
    )


class FormConfig(Config, group="layout"):
    column_names: tuple[str, ...] = setting(
        (), "With layout=learned, your names for the table's columns, from the left."
    )


class LayoutConfig(LayoutMethod, group="layout"):
    ditto_marks: tuple[str, ...] = setting(
        (), "Cells that repeat the one above; by default quotation marks, id., dud. and the like."
    )
    stop_at_rules: Literal["auto", "true", "false"] = setting(
        "auto",
        "Whether lines found on bare scans stop at upright rules; auto does as the transcribed "
        "pages do.",
    )


class LineConfig(Direction, group="lines", made_at=1, binding=True):
    line_height: int = setting(60, "The height of a normalised line, in pixels.", "16..256")
    line_images_normalised: bool = setting(
        False, "Whether images of single lines are normalised already, and are only resized."
    )
    channel: Literal["grey", "red"] = setting(
        "grey", "What is read of a colour scan; red hides red rules, and red writing."
    )
    cut: Literal["baseline", "polygon", "band"] = setting(
        "baseline",
        "Cut along the baseline, which straightens it, or by the polygon alone. band, for "
        "networks, takes no polygon and none of the settings below.",
    )
    remove_rules: bool = setting(
        True, "Lighten upright ruled lines, which no transcript accounts for."
    )
    remove_background: bool = setting(True, "Divide by the background that a median filter finds.")
    normalise_grey: bool = setting(
        True, "Stretch grey levels from the paper's grain to the strokes' cores."
    )
    binarise: Literal["none", "sauvola", "dog"] = setting(
        "none", "Binarise, in place of the two settings above."
    )
    correct_skew: bool = setting(True, "Level each line by its horizontal projection profile.")
    correct_slant: bool = setting(True, "Set slanted strokes upright.")
    normalise_zones: bool = setting(
        True,
        "Scale the ascender, body and descender zones each to a fixed height; else the whole line.",
    )
    follow_baseline: bool = setting(
        True, "With zones, follow the body zone up and down along the line."
    )
    normalise_width: bool = setting(
        True, "With zones, scale the width so that strokes stand equally far apart in any hand."
    )
    strokes_per_height: float = setting(
        6.5, "With normalise_width, strokes in a stretch as wide as the line is high.", "2..30"
    )
    body_share: float = setting(0.3, "The body zone's share of a normalised line.", "0.1..0.8")
    ascender_zone: float = setting(
        2.3, "The height of the ascender zone, in body heights.", "0.3..5"
    )
    descender_zone: float = setting(
        1.4, "The height of the descender zone, in body heights.", "0.3..5"
    )


class AugmentConfig(Augment, group="degradation"):
    kanungo_level: int = setting(2, "The level of kanungo where augment names none.", "1..3")
    character_level: int = setting(2, "The level of character.", "1..3")
    geometric_level: int = setting(2, "The level of geometric.", "1..3")
    jitter_level: int = setting(2, "The level of jitter.", "1..3")
    best_iterations: tuple[int, ...] = setting(
        (2, 3, 4, 5), "The iterations that augment=best tries.", "1..50"
    )
    best_gaussians: tuple[int, ...] = setting(
        (5, 10, 15, 20, 25, 30), "The Gaussians a state that augment=best tries.", "1..512"
    )


class DegradationConfig(Seed, group="task"):
    degradation: str = setting("kanungo2", "The degradation model and level of one task.")
