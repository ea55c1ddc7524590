-- The library: its folders, its files, and the features of their audio.
--
-- A key is stored as an index: 0 to 11 are the major keys from C, 12 to 23 the minor keys.
-- Views and macros avoid `if()`, which DuckDB 2 stores in a form that 1.4 cannot run.
-- There are no foreign keys, since DuckDB can raise false violations when a row is updated.

CREATE TABLE housekeeping (
    schema_version INTEGER NOT NULL,
    chroma_batches INTEGER NOT NULL  -- appended since they were last merged; see store/analyses.py
);
INSERT INTO housekeeping VALUES (0, 0);

CREATE TABLE folders (path VARCHAR NOT NULL);

CREATE SEQUENCE track_ids;

-- One row a track. Everything that changes without new analysis is here, in plain columns, which
-- DuckDB updates in place.
CREATE TABLE files (
    id          INTEGER PRIMARY KEY,
    path        VARCHAR NOT NULL,  -- unique among the tracks that are not missing
    size        BIGINT NOT NULL,
    mtime_ns    BIGINT NOT NULL,
    ctime_ns    BIGINT NOT NULL,
    inode       UBIGINT NOT NULL,
    audio_id    VARCHAR NOT NULL,  -- a digest of the coded audio, without tags
    duration    DOUBLE NOT NULL,
    missing     BOOLEAN NOT NULL DEFAULT false,
    artist      VARCHAR,
    title       VARCHAR,
    album       VARCHAR,
    genre       VARCHAR,
    bpm         DOUBLE,
    tag_text    VARCHAR,           -- the file's key field, as it is spelled there
    tagged_key  UTINYINT,
    search_text VARCHAR NOT NULL,  -- artist, title, album and file name, without case or accents
    correction  UTINYINT           -- the user's own key
);

CREATE TABLE features (
    id                 INTEGER PRIMARY KEY,
    chroma_version     INTEGER NOT NULL,
    notes_version      INTEGER NOT NULL,
    contour_version    INTEGER NOT NULL,
    sequence_version   INTEGER NOT NULL,
    descriptor_version INTEGER NOT NULL,
    key_version        VARCHAR NOT NULL,
    tuning             FLOAT NOT NULL,  -- cents from A = 440 Hz
    chroma_summary     FLOAT[12] NOT NULL,
    center_of_effect   FLOAT[3] NOT NULL,
    pitch_class_counts INTEGER[12] NOT NULL,
    contour            VARCHAR NOT NULL,
    tonal_sequence     UTINYINT[] NOT NULL,
    texture            FLOAT[] NOT NULL,
    descriptor         BLOB NOT NULL USING COMPRESSION uncompressed,
    key                UTINYINT,
    confidence         FLOAT NOT NULL,
    runner_up          UTINYINT,
    no_key_reason      VARCHAR,
    probabilities      FLOAT[24] NOT NULL,
    sections           STRUCT(start FLOAT, key UTINYINT)[] NOT NULL,
    opening_key        UTINYINT,
    closing_key        UTINYINT
);

-- Most of the file's bytes: 24 a frame, deflated. With an index on it, DuckDB would rewrite the
-- last 2,048 tracks at every checkpoint. Ids rise with the rows, so look-ups are quick without.
CREATE TABLE chroma (
    id     INTEGER NOT NULL,
    frames BLOB NOT NULL USING COMPRESSION uncompressed
);

CREATE TABLE failures (
    path      VARCHAR NOT NULL,
    size      BIGINT NOT NULL,
    mtime_ns  BIGINT NOT NULL,
    ctime_ns  BIGINT NOT NULL,
    cause     VARCHAR NOT NULL,
    transient BOOLEAN NOT NULL  -- the system's fault, not the file's: the next scan tries again
);

-- Each method keeps its own clustering. A track's `cluster` is from the one chosen last.
CREATE TABLE clusterings (method VARCHAR NOT NULL, chosen_at TIMESTAMP NOT NULL);
CREATE TABLE memberships (
    method     VARCHAR NOT NULL,
    track_id   INTEGER NOT NULL,
    cluster_id INTEGER NOT NULL
);

CREATE MACRO key_name(key) AS [
    'C', 'Db', 'D', 'Eb', 'E', 'F', 'F#', 'G', 'Ab', 'A', 'Bb', 'B',
    'C', 'C#', 'D', 'Eb', 'E', 'F', 'F#', 'G', 'G#', 'A', 'Bb', 'B'
][key + 1] || CASE WHEN key < 12 THEN ' major' ELSE ' minor' END;

CREATE MACRO camelot(key) AS CASE
    WHEN key < 12 THEN ((key::INTEGER * 7 + 7) % 12 + 1)::VARCHAR || 'B'
    ELSE ((key::INTEGER * 7 + 4) % 12 + 1)::VARCHAR || 'A'
END;

-- A correction stands in for the detected key wherever that was heard.
CREATE MACRO corrected(heard, detected, correction) AS
    CASE WHEN heard IS NOT DISTINCT FROM detected THEN coalesce(correction, heard) ELSE heard END;

-- Every track, missing ones too, with the user's corrections applied.
CREATE VIEW catalogue AS
SELECT
    files.*,
    features.* EXCLUDE (id, key, confidence, runner_up, no_key_reason, opening_key, closing_key),
    features.key AS detected_key,
    coalesce(correction, features.key) AS key,
    CASE WHEN correction IS NULL THEN confidence ELSE 1 END::FLOAT AS confidence,
    CASE WHEN correction IS NULL THEN runner_up END AS runner_up,
    CASE WHEN correction IS NULL THEN no_key_reason END AS no_key_reason,
    corrected(opening_key, features.key, correction) AS opening_key,
    corrected(closing_key, features.key, correction) AS closing_key,
    chosen.cluster_id AS cluster
FROM files
JOIN features USING (id)
LEFT JOIN (
    SELECT track_id, cluster_id FROM memberships
    WHERE method = (SELECT arg_max(method, chosen_at) FROM clusterings)
) AS chosen ON chosen.track_id = files.id;

-- The tracks that pass the filters, which are variables. One that is not set filters nothing.
CREATE VIEW selection AS
FROM catalogue
WHERE missing = coalesce(getvariable('only_missing'), false)
  AND (getvariable('only_ids') IS NULL OR id IN (SELECT unnest(getvariable('only_ids')::INTEGER[])))
  AND (getvariable('only_keys') IS NULL OR list_contains(getvariable('only_keys')::INTEGER[], key))
  AND (getvariable('only_confidence') IS NULL
       OR confidence >= getvariable('only_confidence')::FLOAT)
  AND (getvariable('only_cluster') IS NULL OR cluster = getvariable('only_cluster')::BIGINT)
  AND (getvariable('only_under') IS NULL OR starts_with(path, getvariable('only_under')::VARCHAR))
  AND (getvariable('only_mismatched') IS NOT true OR tagged_key <> key)
  AND (getvariable('only_words') IS NULL
       OR list_bool_and([contains(search_text, word)
                         FOR word IN getvariable('only_words')::VARCHAR[]]))
  AND (getvariable('only_versions') IS NULL
       OR [chroma_version, contour_version, sequence_version, descriptor_version]
          = getvariable('only_versions')::INTEGER[]);

-- The view for users, which later releases only add to. docs/database.md describes it.
CREATE VIEW tracks AS
SELECT
    id, path, artist, title, album, genre, bpm, duration,
    key_name(key) AS key,
    camelot(key) AS camelot,
    round(confidence::DOUBLE, 4) AS confidence,
    key_name(runner_up) AS runner_up,
    key_name(opening_key) AS opening_key,
    key_name(closing_key) AS closing_key,
    correction IS NOT NULL AS corrected,
    key_name(tagged_key) AS tagged_key,
    cluster, tuning, chroma_summary, center_of_effect, pitch_class_counts, contour,
    [key_name(step) FOR step IN tonal_sequence] AS tonal_sequence
FROM catalogue
WHERE NOT missing;
