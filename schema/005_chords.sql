-- Each track's chords, main progression and scale. They are null until a scan renews the track.
--
-- A chord is stored as 12 * quality + root, and 60 is no chord; see theory/chords.py.

ALTER TABLE features ADD COLUMN chord_starts UINTEGER[];  -- in chroma frames
ALTER TABLE features ADD COLUMN chord_indices UTINYINT[];
-- These two hold for any key, so that the view follows a correction at once.
ALTER TABLE features ADD COLUMN chord_loop UTINYINT[];  -- the triads of the main progression
ALTER TABLE features ADD COLUMN scales VARCHAR[];  -- the scale in each of the 24 keys, or null

-- A pitch class as a key spells it, like `note_names` in theory/keys.py.
CREATE MACRO note_name(note, key) AS string_split([
    'C Db D Eb E F F# G Ab A Bb B', 'C Db D Eb Fb F Gb G Ab A Bb Cb',
    'C C# D Eb E F F# G G# A Bb B', 'C Db D Eb Fb F Gb G Ab A Bb Cb',
    'C C# D D# E F F# G G# A A# B', 'C Db D Eb E F Gb G Ab A Bb B',
    'B# C# D D# E E# F# G G# A A# B', 'C C# D Eb E F F# G Ab A Bb B',
    'C Db D Eb Fb F Gb G Ab A Bb Cb', 'C C# D D# E F F# G G# A Bb B',
    'C Db D Eb E F Gb G Ab A Bb Cb', 'C C# D D# E E# F# G G# A A# B',
    'C Db D Eb E F F# G Ab A Bb B', 'B# C# D D# E E# F# G G# A A# B',
    'C C# D Eb E F F# G G# A Bb B', 'C Db D Eb Fb F Gb G Ab A Bb Cb',
    'C C# D D# E F F# G G# A A# B', 'C Db D Eb E F Gb G Ab A Bb B',
    'B# C# D D# E E# F# G G# A A# B', 'C C# D Eb E F F# G Ab A Bb B',
    'B# C# D D# E E# F# G G# A A# B', 'C C# D D# E F F# G G# A Bb B',
    'C Db D Eb E F Gb G Ab A Bb Cb', 'C C# D D# E E# F# G G# A A# B',
    'C C# D Eb E F F# G Ab A Bb B'
][coalesce(key, 24) + 1], ' ')[note + 1];

CREATE MACRO chord_name(chord, key) AS coalesce(
    note_name(chord % 12, key) || ':' || ['maj', 'min', '7', 'min7', 'maj7'][chord // 12 + 1], 'N'
);

-- Like `roman_numeral` in theory/numerals.py.
CREATE MACRO degree_name(semitones, key) AS (CASE
    WHEN key < 12 THEN ['I', 'bII', 'II', 'bIII', 'III', 'IV', 'bV', 'V', 'bVI', 'VI', 'bVII', 'VII']
    ELSE ['I', 'bII', 'II', 'III', '#III', 'IV', 'bV', 'V', 'VI', '#VI', 'VII', '#VII']
END)[(semitones + 24) % 12 + 1];

CREATE MACRO roman_numeral(triad, key) AS CASE
    WHEN triad < 12 THEN degree_name(triad::INTEGER - key, key)
    ELSE lower(degree_name(triad::INTEGER - key, key))
END;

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
    scales[catalogue.key + 1] AS scale
FROM catalogue
WHERE NOT missing;
