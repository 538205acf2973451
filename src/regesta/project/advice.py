"""What a user should do next."""

from collections.abc import Mapping

from regesta.project.folder import Notes

PAGES_TO_CHECK = 2


def next_step(notes: Notes, scans: int, unread: int, done: Mapping[str, float]) -> tuple[str, str]:
    """The step's name, and a sentence. `done` is the store's progress."""
    if not scans and not done["pages"]:
        return "add", "Add the scans of your register. Twenty or thirty are enough to begin with."
    if notes.unfinished:
        work = "reading" if notes.unfinished == "read" else "training"
        return notes.unfinished, f"The {work} was interrupted. It can go on from where it was."
    if notes.undecided:
        return "train", "The new model is not shown to read better. Choose which one to use."
    if unread and (notes.read_with is None or not done["pages"]):
        return "read", "Leave out covers, and drag any page to its place. Then read the pages."
    if notes.model != (notes.read_with or 0):
        return "read", "Read the pages again with your model. Your corrections stay as they are."
    if unread:
        return "read", f"Pages that are not yet read: {unread}. Have them read, or leave them out."
    if not notes.trainings:
        if (wanted := int(PAGES_TO_CHECK - done["checked"])) <= 0:
            return "train", "Train a model, so that Regesta learns the hand of your pages."
        pages = "one more page" if wanted == 1 else "two pages"
        if done["checked"] < done["pages"]:
            return "correct", f"Correct {pages} from top to bottom, and press “Page is right”."
    if done["checked_cells"] < done["cells"] and done["errors"] >= 1:
        return "table", "Go through the doubtful cells of the table. You can export at any time."
    return "xlsx", "Little is left to doubt. Export the workbook."
