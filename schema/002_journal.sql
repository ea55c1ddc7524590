-- What `tag` has written, so that `undo` can take it back.

CREATE SEQUENCE tag_run_ids;

CREATE TABLE tag_runs (
    id         INTEGER PRIMARY KEY,
    started_at BIGINT NOT NULL,  -- seconds since 1970
    keep_mtime BOOLEAN NOT NULL  -- undoing the run does likewise
);

-- One row a file and run, stored before the file is replaced. Its state is one of
--   writing, undoing  under way, or cut off by a crash: only the file can say how far it got
--   written           in the file
--   stuck             in the file, and an attempt to undo it has failed
--   undone            taken back
--   superseded        left alone, because someone had changed the key since
CREATE TABLE journal (
    run_id     INTEGER NOT NULL,
    track_id   INTEGER NOT NULL,
    path       VARCHAR NOT NULL,  -- at the time; it serves once the track is forgotten
    audio_id   VARCHAR NOT NULL,
    old_text   VARCHAR,           -- the key as it was spelled, if there was one
    new_text   VARCHAR NOT NULL,
    in_key     BOOLEAN NOT NULL,  -- where the new text went
    in_comment BOOLEAN NOT NULL,
    change     VARCHAR NOT NULL,  -- JSON: each field before and after, to the byte
    state      VARCHAR NOT NULL,
    PRIMARY KEY (run_id, track_id)
);
