-- More of what a file says, and what lets a track follow its file to another drive.

ALTER TABLE files ADD COLUMN album_artist VARCHAR;
ALTER TABLE files ADD COLUMN warning VARCHAR;  -- what is wrong with the audio, such as a missing end
-- How the file was read; see library/indexing/versions.py. A scan looks again where it differs.
ALTER TABLE files ADD COLUMN reader_version VARCHAR;
-- When the scan that added the track began, in nanoseconds. Of two copies it tells which came later.
ALTER TABLE files ADD COLUMN found_ns BIGINT;

-- The folders that may be drives of their own, as they were when they last held anything.
CREATE TABLE drives (
    path     VARCHAR NOT NULL,
    inode    UBIGINT NOT NULL,
    is_mount BOOLEAN NOT NULL
);

-- More kinds of file can be read now, so the next scan tries each failed one again.
UPDATE failures SET transient = true;

-- Every track, missing ones too, with the user's corrections applied.
CREATE OR REPLACE VIEW catalogue AS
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
CREATE OR REPLACE VIEW selection AS
FROM catalogue
WHERE missing = coalesce(getvariable('only_missing'), false)
  AND (getvariable('only_ids') IS NULL OR id IN (SELECT unnest(getvariable('only_ids')::INTEGER[])))
  AND (getvariable('only_keys') IS NULL OR list_contains(getvariable('only_keys')::INTEGER[], key))
  AND (getvariable('only_confidence') IS NULL
       OR confidence >= getvariable('only_confidence')::FLOAT)
  AND (getvariable('only_below') IS NULL
       OR round(confidence::DOUBLE, 4) < getvariable('only_below')::DOUBLE)
  AND (getvariable('only_cluster') IS NULL OR cluster = getvariable('only_cluster')::BIGINT)
  AND (getvariable('only_under') IS NULL OR starts_with(path, getvariable('only_under')::VARCHAR))
  AND (getvariable('only_mismatched') IS NOT true OR tagged_key <> key)
  AND (getvariable('only_words') IS NULL
       OR list_bool_and([contains(search_text, word)
                         FOR word IN getvariable('only_words')::VARCHAR[]]))
  AND (getvariable('only_versions') IS NULL
       OR [chroma_version, contour_version, sequence_version, descriptor_version]
          = getvariable('only_versions')::INTEGER[]);

-- The view for users, which later releases only add to. docs/reference/database.md has it.
CREATE OR REPLACE VIEW tracks AS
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
    [key_name(step) FOR step IN tonal_sequence] AS tonal_sequence,
    album_artist, warning
FROM catalogue
WHERE NOT missing;
