CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL);

-- A page is one scan, or the line images that are read together.
CREATE TABLE pages (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    position TEXT NOT NULL,             -- sorts by folder, file and frame, in natural order
    origin TEXT NOT NULL,
    revision INTEGER NOT NULL DEFAULT 0,
    viewed INTEGER NOT NULL DEFAULT 0,  -- the revision that its files show
    redraw INTEGER NOT NULL DEFAULT 0   -- whether its crops and its picture are out of date
);
CREATE INDEX pages_in_order ON pages (position, id);

-- What a model read, and the PAGE or ALTO file whose lines it was given.
CREATE TABLE readings (page INTEGER PRIMARY KEY, digest TEXT NOT NULL, content BLOB NOT NULL);
CREATE TABLE originals (page INTEGER PRIMARY KEY, content BLOB NOT NULL);

-- The page as a person left it, and the digest of the reading that they worked on.
-- Only edits and their undoing write to these two tables.
CREATE TABLE corrections (page INTEGER PRIMARY KEY, base TEXT NOT NULL, content BLOB NOT NULL);
CREATE TABLE history (
    edit INTEGER NOT NULL,
    page INTEGER NOT NULL,              -- 0 for the names of the columns
    what TEXT NOT NULL,
    base TEXT,
    before BLOB,
    PRIMARY KEY (edit, page)
);
CREATE INDEX history_by_page ON history (page, edit);

-- The page as it was when it was written out, to tell what an editor changed.
CREATE TABLE handed_out (page INTEGER, kind TEXT, content BLOB NOT NULL, PRIMARY KEY (page, kind));

-- The files that were written. `coming` is the digest of a write that may not have finished.
CREATE TABLE views (
    path TEXT PRIMARY KEY,
    page INTEGER,
    revision INTEGER NOT NULL DEFAULT 0,
    digest TEXT NOT NULL DEFAULT '',
    coming TEXT NOT NULL DEFAULT '',
    state TEXT NOT NULL DEFAULT ''
);
CREATE INDEX views_by_page ON views (page);

-- Exported files that may be written over: they are as they left, or they were imported.
CREATE TABLE exchanged_files (digest TEXT PRIMARY KEY) WITHOUT ROWID;

CREATE TABLE known_words (word TEXT PRIMARY KEY) WITHOUT ROWID;

-- The rest is derived, and is kept for speed.
CREATE TABLE input_files (key TEXT PRIMARY KEY, state TEXT NOT NULL, value TEXT NOT NULL);
CREATE TABLE tallies (
    page INTEGER PRIMARY KEY,
    records INTEGER, checked_records INTEGER, cells INTEGER, checked_cells INTEGER,
    errors REAL, lesson REAL, checked INTEGER,
    headers TEXT, summaries TEXT, skipped TEXT
);
CREATE TABLE page_lines (page INTEGER PRIMARY KEY, lines TEXT NOT NULL);

-- An entry is a record with the lines that it has on later pages, a heading or an aside.
CREATE TABLE entries (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    page INTEGER NOT NULL,
    place INTEGER NOT NULL,
    role TEXT NOT NULL,
    confidence REAL NOT NULL,
    doubt REAL NOT NULL,                -- the confidence of its least certain unchecked cell, or 2
    digest TEXT NOT NULL
);
CREATE INDEX entries_by_page ON entries (page, place, role);
CREATE INDEX entries_by_doubt ON entries (role, doubt);
CREATE TABLE entry_contents (id INTEGER PRIMARY KEY, row TEXT, report TEXT, lines BLOB);

-- The search index; see index.py.
CREATE TABLE terms (length INTEGER, term TEXT, PRIMARY KEY (length, term)) WITHOUT ROWID;
CREATE TABLE tokens (
    term TEXT, label TEXT, share INTEGER, doubt INTEGER,
    PRIMARY KEY (term, label, share, doubt)
) WITHOUT ROWID;
CREATE VIRTUAL TABLE words USING fts5 (
    tokens, content='', detail=none, columnsize=0, tokenize='ascii'
);
