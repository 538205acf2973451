"""A model's new reading of a page, brought into line with what the store has."""

from typing import TYPE_CHECKING

from regesta.page import succession
from regesta.page.facing import is_right_half, stays_right_half
from regesta.page.geometry import on_scans, same_columns
from regesta.page.transcript import Transcript
from regesta.store.neighbours import written_beside

if TYPE_CHECKING:
    from regesta.store.store import Store, StoredPage


def _with_keys(store: "Store", reading: Transcript, before: Transcript | None) -> Transcript:
    headers = [header for scan in reading.scans for header, _ in scan.columns]
    headers += [line.column for line in reading.lines if line.column]
    columns = store.columns
    reading = reading.with_columns(columns.keys_of(list(dict.fromkeys(headers))))
    # A model that was trained elsewhere has its own header for a column that a person named.
    renamed = same_columns(before, reading) if before else {}
    renamed = {k: h for k, h in renamed.items() if k in columns.given and h not in columns.order}
    reading = reading.with_columns({header: key for key, header in renamed.items()})
    titles = {key: title for scan in reading.scans for key, title in scan.titles.items() if title}
    if renamed or titles.keys() - columns.titles.keys():
        columns.remember(renamed)
        columns.titles = titles | columns.titles
        store.save_columns(columns)
    return reading


def fitted(
    store: "Store",
    page: "StoredPage",
    reading: Transcript,
    before: Transcript | None,
    is_same: bool,
) -> Transcript:
    """A copy with the columns' keys and the lines' ids, which leaves checked neighbours alone.

    `is_same` says that the scan surely shows the same page as before.
    """
    reading = reading.copy()
    for scan in reading.scans:
        scan.placement = page.origin.placement
    before = before and on_scans(before, reading.scans)
    if is_same and before and is_right_half(before) and not is_right_half(reading):
        reading = stays_right_half(reading, before)
    reading = _with_keys(store, reading, before)
    if before and len(reading.scans) == 1 and not store.original(page.id):
        succession.carry_ids(reading, before, page.revision)
    earlier = next(written_beside(store, page, -1), None) if reading.continues else None
    if earlier and succession.ends_checked(store.shared_transcript(earlier.id)):
        succession.keep_out_of_earlier_page(reading, before)
    if before and succession.ends_checked(before):
        later = next(written_beside(store, page, 1), None)
        if later and store.shared_transcript(later.id).continues:
            succession.keep_last_record_last(reading, before)
    return reading
