-- Every kind of table, column, index and object that SQLite has.
CREATE TABLE harbour (
  id INTEGER PRIMARY KEY,
  name TEXT NOT NULL COLLATE NOCASE,
  code VARCHAR(8) NOT NULL ON CONFLICT FAIL DEFAULT "none",
  depth REAL NOT NULL DEFAULT 1.0,
  is_open BOOL DEFAULT true,
  remark TEXT DEFAULT NULL,
  seen_at TIMESTAMP DEFAULT CURRENT_TIMESTAMP,
  built_at DATETIME NOT NULL DEFAULT '2000-01-01 00:00:00+00:00',
  token TEXT DEFAULT (lower(hex(randomblob(4)))),
  lower_name TEXT GENERATED ALWAYS AS (lower(name)) VIRTUAL,
  name_length INTEGER AS (length(name)) STORED,
  UNIQUE (name),
  CONSTRAINT harbour_one_code UNIQUE (code COLLATE NOCASE, depth DESC) ON CONFLICT IGNORE
);

CREATE TABLE ship (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  harbour_id INTEGER REFERENCES harbour (id) ON DELETE SET NULL DEFERRABLE INITIALLY DEFERRED,
  name TEXT NOT NULL UNIQUE,
  tonnage INT CHECK (tonnage > 0),
  log TEXT NOT NULL DEFAULT '',
  dues DECIMAL(10,2) AS (tonnage / 3.0),
  anything
);
CREATE UNIQUE INDEX ship_name_folded ON ship (lower(name) DESC, harbour_id) WHERE tonnage IS NOT NULL;
CREATE INDEX ship_name_any_case ON ship (name COLLATE NOCASE);
CREATE INDEX ship_label ON ship ((name || log) COLLATE RTRIM, tonnage + 1);

CREATE TABLE setting (name TEXT PRIMARY KEY ON CONFLICT REPLACE, value ANY) STRICT;
CREATE TABLE berth (
  harbour_id INTEGER NOT NULL REFERENCES harbour (id) ON DELETE CASCADE,
  place INTEGER NOT NULL,
  PRIMARY KEY (harbour_id, place DESC)
) WITHOUT ROWID;
CREATE TABLE crew (ship_id INTEGER, person TEXT, PRIMARY KEY (ship_id, person));
CREATE TABLE journal (at TEXT DEFAULT CURRENT_TIMESTAMP, line TEXT);

CREATE VIRTUAL TABLE ship_search USING fts5(log, content = 'ship', content_rowid = 'id');
CREATE VIRTUAL TABLE ship_word USING fts5vocab(ship_search, 'row');
CREATE VIRTUAL TABLE area USING rtree(id, west, east);

CREATE VIEW moored AS SELECT s.id, s.name, h.name AS harbour FROM ship s, harbour h WHERE h.id = s.harbour_id;
CREATE VIEW harbour_load (harbour, ships) AS SELECT harbour, count(*) FROM moored GROUP BY harbour;
-- Only the application has this function.
CREATE VIEW ship_sorted AS SELECT id, sort_key(name) AS place FROM ship;

CREATE TRIGGER ship_indexed AFTER INSERT ON ship BEGIN
  INSERT INTO ship_search (rowid, log) VALUES (new.id, new.log);
  INSERT INTO journal (line) VALUES ('launched; `' || new.name || '` ${now}');
END;
CREATE TRIGGER ship_grows BEFORE UPDATE OF tonnage ON ship WHEN new.tonnage < old.tonnage BEGIN
  SELECT CASE WHEN 1 THEN RAISE(ABORT, 'a ship does not shrink') END;
END;
CREATE TRIGGER moored_renamed INSTEAD OF UPDATE ON moored BEGIN
  UPDATE OR ABORT ship SET name = new.name WHERE id = old.id;
END;
