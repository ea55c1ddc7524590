-- Each track's tempo, and the views with all that 004, 005 and this file add.

-- A track has no row until a scan has decoded it. `bpm` and the chances are null with no pulse.
CREATE TABLE rhythms (
    id               INTEGER PRIMARY KEY,
    rhythm_version   INTEGER NOT NULL,
    tempo_version    VARCHAR NOT NULL,
    periodicity      BLOB NOT NULL USING COMPRESSION uncompressed,  -- see features/rhythm.py
    bpm              DOUBLE,
    chance_of_half   FLOAT,
    chance           FLOAT,
    chance_of_double FLOAT
);

ALTER TABLE files ADD COLUMN own_tempo DOUBLE;  -- the user's correction

-- The tempo in the tag before and after. `new_bpm` is null if the change left it alone.
ALTER TABLE journal ADD COLUMN old_bpm DOUBLE;
ALTER TABLE journal ADD COLUMN new_bpm DOUBLE;

-- Like `folded` in theory/tempo.py.
CREATE MACRO folded_into(bpm, slowest, fastest) AS CASE
    WHEN bpm < slowest THEN bpm * 2 ** ceil(log2(least(slowest, sqrt(slowest * fastest / 2)) / bpm))
    WHEN bpm > fastest THEN bpm / 2 ** ceil(log2(bpm / greatest(fastest, sqrt(slowest * fastest * 2))))
    ELSE bpm
END;

-- Into the setting `tempo_range`, which is a variable. If that is not set, nothing is folded.
CREATE MACRO folded(bpm) AS folded_into(
    bpm, (getvariable('tempo_range')::DOUBLE[])[1], (getvariable('tempo_range')::DOUBLE[])[2]
);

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
    chosen.cluster_id AS cluster,
    round(folded(rhythms.bpm), 2) AS detected_tempo,
    coalesce(own_tempo, files.bpm, detected_tempo) AS tempo,
    -- It takes in the octaves that the range makes the same.
    CASE WHEN rhythms.id IS NOT NULL THEN round(coalesce(
        chance::DOUBLE
        + if(folded(rhythms.bpm / 2) = folded(rhythms.bpm), chance_of_half::DOUBLE, 0)
        + if(folded(rhythms.bpm * 2) = folded(rhythms.bpm), chance_of_double::DOUBLE, 0),
    0), 4) END AS tempo_confidence
FROM files
JOIN features USING (id)
LEFT JOIN rhythms ON rhythms.id = files.id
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
  AND (getvariable('only_slowest') IS NULL
       OR tempo BETWEEN getvariable('only_slowest')::DOUBLE AND getvariable('only_fastest')::DOUBLE)
  AND (getvariable('only_cluster') IS NULL OR cluster = getvariable('only_cluster')::BIGINT)
  AND (getvariable('only_under') IS NULL OR starts_with(path, getvariable('only_under')::VARCHAR))
  AND (getvariable('only_mismatched') IS NOT true OR tagged_key <> key)
  AND (getvariable('only_words') IS NULL
       OR list_bool_and([contains(search_text, word)
                         FOR word IN getvariable('only_words')::VARCHAR[]]))
  AND (getvariable('only_versions') IS NULL
       OR [chroma_version, contour_version, sequence_version, descriptor_version]
          [:len(getvariable('only_versions')::INTEGER[])] = getvariable('only_versions')::INTEGER[]);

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
    album_artist, warning,
    -- A frame is 2,048 samples at 11,025 Hz.
    CASE WHEN chord_starts IS NOT NULL THEN [
        {'start': round(change[1]::DOUBLE * 2048 / 11025, 2),
         'chord': chord_name(change[2], catalogue.key)}
        FOR change IN list_zip(chord_starts, chord_indices)
    ] END AS chords,
    CASE WHEN catalogue.key IS NOT NULL AND len(chord_loop) > 0
        THEN [roman_numeral(triad, catalogue.key) FOR triad IN chord_loop]
    END AS progression,
    scales[catalogue.key + 1] AS scale,
    tempo, detected_tempo, tempo_confidence
FROM catalogue
WHERE NOT missing;
