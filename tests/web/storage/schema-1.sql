-- Schema 1, as release 42cbcca makes it.
CREATE TABLE journal (
    id INTEGER PRIMARY KEY, plant TEXT NOT NULL, revision INTEGER NOT NULL, time TEXT NOT NULL,
    user TEXT NOT NULL, event TEXT NOT NULL, state TEXT NOT NULL, note TEXT NOT NULL, risks TEXT NOT NULL);
CREATE INDEX journal_by_plant ON journal (plant, id);
CREATE TRIGGER no_edits BEFORE UPDATE ON journal BEGIN SELECT RAISE(ABORT, 'the journal is append-only'); END;
CREATE TRIGGER no_cuts BEFORE DELETE ON journal BEGIN SELECT RAISE(ABORT, 'the journal is append-only'); END;
CREATE TABLE states (
    plant TEXT NOT NULL, event TEXT NOT NULL, entry INTEGER NOT NULL REFERENCES journal,
    PRIMARY KEY (plant, event));
CREATE TABLE users (name TEXT PRIMARY KEY, role TEXT NOT NULL, password_hash TEXT NOT NULL);
CREATE TABLE credentials (
    id INTEGER PRIMARY KEY AUTOINCREMENT, kind TEXT NOT NULL, hash TEXT NOT NULL UNIQUE,
    user TEXT NOT NULL REFERENCES users ON DELETE CASCADE, label TEXT NOT NULL, created TEXT NOT NULL);
CREATE TABLE sign_in_attempts (user TEXT NOT NULL, address TEXT NOT NULL, time TEXT NOT NULL);
CREATE TABLE file_versions (
    id INTEGER PRIMARY KEY, plant TEXT NOT NULL, file TEXT NOT NULL, time TEXT NOT NULL, user TEXT NOT NULL,
    comment TEXT NOT NULL, content BLOB NOT NULL);
CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL);
PRAGMA user_version = 1;
