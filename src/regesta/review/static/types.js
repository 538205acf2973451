// The data that the server sends; see review/shown.py, review/rows.py and project/overview.py.

/**
 * @typedef {number[]} Box x, y, width and height
 * @typedef {number[]} Point
 * @typedef {{ text: string, label: string, confidence: number, box: Box, checked: boolean,
 *   alternatives: [string, string, number][] }} Word
 * @typedef {{ page: string, id: string, record: number, column: string, role: string, box: Box, polygon: Point[],
 *   baseline: Point[], words: Word[], checked: boolean, held: boolean, typed: boolean }} Line
 * @typedef {{ page: string, image: string, size: number[], columns: [string, Point[]][], unread: number | null,
 *   unread_boxes: Box[], doubt: string, turn?: number }} Scan
 * @typedef {{ text: string, confidence?: number, checked: boolean, counts?: boolean, gap?: string }} Cell
 * @typedef {{ page: number, place: number, name: string, record: number, role: string, text: string, checked: string,
 *   parts: { page: number, name: string, record: number }[], cells: Record<string, Cell>, hits?: string[],
 *   people: { person: number, part: string, cells: Record<string, Cell> }[], person?: number, part?: string }} Row
 * @typedef {{ id: number, name: string, revision: number, content: string, checked: boolean, continues: boolean,
 *   scans: Scan[], lines: Line[], stamps: string[], persons: string[][], offered: Line[], rows: Row[], lines_apart: number[][],
 *   previous: number | null, next: number | null }} Page
 * @typedef {{ page: Page, index?: number, start?: number, end?: number, label?: string,
 *   fill?: { record: number, column: string, label: string } }} Piece
 * @typedef {{ pages: number, checked: number, records: number, checked_records: number, cells: number,
 *   checked_cells: number, errors: number }} Progress
 * @typedef {{ key: string, name: string, title: string }} Column
 * @typedef {{ folder: string, columns: Column[], labels: string[], categories: string[], progress: Progress, first: number,
 *   suggested: { id: number, name: string }[], has_project?: boolean }} State
 * @typedef {{ page: number, revision: number, name: string, seen: string[], start: number, end: number,
 *   text: string, before: string, after: string, box: Box, checked: boolean, same: boolean, alike: boolean }} Match
 * @typedef {{ text: string, start: number, end: number, word?: Word }} Token a word in a box for typing, and what was read there
 * @typedef {{ page: number, name: string, box: Box }} Place
 * @typedef {{ was: string, now: string, place: Place }} Correction
 * @typedef {{ lines: number, before: number | null, after: number | null, held_out: number | null }} Training
 * @typedef {{ running: boolean, step?: string, share?: number, seconds_left?: number | null, said?: string,
 *   error?: string, problems?: string[], download?: string }} Work
 * @typedef {{ key: string, name: string, page: number | null, checked: boolean, left_out: boolean, turn: number }} ScanPage
 * @typedef {{ folder: string, progress: Progress, suggested: { id: number }[], next: string[], work: Work,
 *   notes: { model: number, first_model: string, trainings: Training[], undecided: boolean, unfinished: string, left_out: number },
 *   unread: number, total: number, scans: ScanPage[], scans_a_view: number, failures: string[],
 *   largest_upload: number }} Overview
 */

export {};
