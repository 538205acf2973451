CREATE TABLE IF NOT EXISTS facts (name TEXT PRIMARY KEY, value TEXT NOT NULL);

-- A page is one scan, or the line images that are read together.
CREATE TABLE IF NOT EXISTS pages (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    position TEXT NOT NULL,             -- sorts by folder, file and frame, in natural order
    origin TEXT NOT NULL,
    revision INTEGER NOT NULL DEFAULT 0,
    viewed INTEGER NOT NULL DEFAULT 0,  -- the revision that its files show
    redraw INTEGER NOT NULL DEFAULT 0   -- whether its crops and its picture are out of date
);
CREATE INDEX IF NOT EXISTS pages_in_order ON pages (position, id);
-- Pages that a person took out of the tables. All else of them stays under their id.
CREATE TABLE IF NOT EXISTS removed_pages (
    id INTEGER PRIMARY KEY, name TEXT NOT NULL, position TEXT NOT NULL, origin TEXT NOT NULL,
    revision INTEGER NOT NULL
);

-- What a model read, and the PAGE or ALTO file whose lines it was given.
CREATE TABLE IF NOT EXISTS readings (page INTEGER PRIMARY KEY, digest TEXT NOT NULL, content BLOB NOT NULL);
CREATE TABLE IF NOT EXISTS originals (page INTEGER PRIMARY KEY, content BLOB NOT NULL);

-- The page as a person left it, and the digest of the reading that they worked on. Its marks say
-- what they stated; page/overlay.py lays that over any other reading.
-- Only edits and their undoing write to these two tables.
CREATE TABLE IF NOT EXISTS corrections (page INTEGER PRIMARY KEY, base TEXT NOT NULL, content BLOB NOT NULL);
CREATE TABLE IF NOT EXISTS history (
    edit INTEGER NOT NULL,
    page INTEGER NOT NULL,              -- 0 for the names of the columns
    what TEXT NOT NULL,
    base TEXT,
    before BLOB,
    PRIMARY KEY (edit, page)
);
CREATE INDEX IF NOT EXISTS history_by_page ON history (page, edit);

-- The page as its files in page/ and alto/ show it, for as long as they are out of date.
CREATE TABLE IF NOT EXISTS shown (page INTEGER PRIMARY KEY, content BLOB NOT NULL);

-- Every file that went out to an editor, with the page as it was then. See exports.py.
CREATE TABLE IF NOT EXISTS exports (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    page INTEGER NOT NULL,
    scan TEXT NOT NULL,
    kind TEXT NOT NULL,
    state TEXT NOT NULL,                -- as the file's stamp has it
    names TEXT NOT NULL,                -- of the columns
    transcript BLOB NOT NULL,
    file BLOB,
    UNIQUE (page, scan, kind, state, names)
);
-- The changes that came back in a file, so that none is taken in twice.
CREATE TABLE IF NOT EXISTS imported (export INTEGER, edit INTEGER, changes TEXT NOT NULL, confirmed INTEGER);
CREATE INDEX IF NOT EXISTS imported_by_export ON imported (export);

-- A small JPEG of each page that was corrected or removed, to know it again on another scan.
CREATE TABLE IF NOT EXISTS likenesses (page INTEGER PRIMARY KEY, content BLOB NOT NULL);

-- The files that were written. `pending` is the digest of a write that may not have finished.
CREATE TABLE IF NOT EXISTS views (
    path TEXT PRIMARY KEY,
    page INTEGER,
    revision INTEGER NOT NULL DEFAULT 0,
    digest TEXT NOT NULL DEFAULT '',
    pending TEXT NOT NULL DEFAULT '',
    state TEXT NOT NULL DEFAULT ''
);
CREATE INDEX IF NOT EXISTS views_by_page ON views (page);

-- Exported files that may be written over: they are as they left, or they were imported.
CREATE TABLE IF NOT EXISTS exchanged_files (digest TEXT PRIMARY KEY) WITHOUT ROWID;

CREATE TABLE IF NOT EXISTS known_words (word TEXT PRIMARY KEY) WITHOUT ROWID;

-- The rest is derived, and is kept for speed.
CREATE TABLE IF NOT EXISTS input_files (key TEXT PRIMARY KEY, state TEXT NOT NULL, value TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS tallies (
    page INTEGER PRIMARY KEY,
    records INTEGER, checked_records INTEGER, cells INTEGER, checked_cells INTEGER,
    errors REAL, training_value REAL, checked INTEGER,
    headers TEXT, summaries TEXT, skipped TEXT
);
CREATE TABLE IF NOT EXISTS page_lines (page INTEGER PRIMARY KEY, lines TEXT NOT NULL);

-- An entry is a record with the lines that it has on later pages, a heading or an aside.
CREATE TABLE IF NOT EXISTS entries (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    page INTEGER NOT NULL,
    place INTEGER NOT NULL,
    role TEXT NOT NULL,
    confidence REAL NOT NULL,
    doubt REAL NOT NULL,                -- the confidence of its least certain unchecked cell, or 2
    digest TEXT NOT NULL
);
CREATE INDEX IF NOT EXISTS entries_by_page ON entries (page, place, role);
CREATE INDEX IF NOT EXISTS entries_by_doubt ON entries (role, doubt);
CREATE TABLE IF NOT EXISTS entry_contents (id INTEGER PRIMARY KEY, row TEXT, report TEXT, lines BLOB);

-- The search index; see index.py.
CREATE TABLE IF NOT EXISTS terms (length INTEGER, term TEXT, PRIMARY KEY (length, term)) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS tokens (
    term TEXT, label TEXT, share INTEGER, doubt INTEGER,
    PRIMARY KEY (term, label, share, doubt)
) WITHOUT ROWID;
CREATE VIRTUAL TABLE IF NOT EXISTS words USING fts5 (
    tokens, content='', detail=none, columnsize=0, tokenize='ascii'
);
