-- The views, which are made again after the migrations. So a change here needs a new migration,
-- though it be only a comment. DuckDB 1.4 must be able to read them, and it cannot run if().
-- store/selection.py adds `selection` and `listing`.

-- Like `refined` in theory/tempo.py.
CREATE OR REPLACE MACRO at_octave_of(tagged, measured) AS
    round(measured * 2 ** round(log2(tagged / measured)), 2);
CREATE OR REPLACE MACRO refined(tagged, measured) AS CASE
    WHEN tagged % 1 = 0 AND abs(at_octave_of(tagged, measured) - tagged) <= 0.5
        THEN at_octave_of(tagged, measured)
    ELSE tagged
END;

-- Like `KeyEstimate.settled_sections` in detection/estimate.py, for the key of one section.
CREATE OR REPLACE MACRO settled(heard, detected, correction, modulations) AS CASE
    WHEN correction IS NULL OR list_contains(modulations, heard) THEN heard
    WHEN heard = detected AND list_contains(modulations, correction) THEN heard
    ELSE correction
END;

-- Every track, missing ones too, with the user's corrections applied.
CREATE OR REPLACE VIEW catalogue AS
SELECT
    files.* REPLACE (
        nullif(concat_ws('; ', warning, sheet_warning), '') AS warning,
        CASE WHEN correction IS NULL THEN files.written_key END AS written_key
    ),
    features.* EXCLUDE (id, key, confidence, runner_up, no_key_reason, opening_key, closing_key),
    features.key AS detected_key,
    coalesce(correction, features.key) AS key,
    CASE WHEN correction IS NULL THEN coalesce(titled_confidence, confidence) ELSE 1 END::FLOAT
        AS confidence,
    -- At another pitch, a tag may have the written key.
    tagged_key <> coalesce(correction, features.key)
        AND tagged_key <> coalesce(correction, files.written_key, features.key) AS is_mistagged,
    CASE WHEN correction IS NULL THEN runner_up END AS runner_up,
    CASE WHEN correction IS NULL THEN no_key_reason END AS no_key_reason,
    settled(opening_key, features.key, correction, modulations) AS opening_key,
    settled(closing_key, features.key, correction, modulations) AS closing_key,
    chosen.cluster_id AS cluster,
    round(folded(rhythms.bpm), 2) AS detected_tempo,
    coalesce(own_tempo, refined(files.bpm, rhythms.bpm), detected_tempo) AS tempo,
    -- Half and double tempo add their probability if they fold to the same BPM.
    CASE WHEN rhythms.id IS NOT NULL THEN round(coalesce(
        chance::DOUBLE
        + CASE folded(rhythms.bpm / 2) WHEN folded(rhythms.bpm) THEN chance_of_half ELSE 0 END
        + CASE folded(rhythms.bpm * 2) WHEN folded(rhythms.bpm) THEN chance_of_double ELSE 0 END,
    0), 4) END AS tempo_confidence,
    -- The confidence in `tempo`, which is full if that is the user's or the tag's.
    CASE WHEN coalesce(own_tempo, files.bpm) IS NULL THEN coalesce(tempo_confidence, 0) ELSE 1 END
        AS tempo_certainty,
    coalesce(scales[coalesce(correction, features.key) + 1], '') AS scale,  -- empty if none
    sounds.energy, sounds.sound, sounds.sound_version
FROM files
JOIN features USING (id)
LEFT JOIN rhythms ON rhythms.id = files.id
LEFT JOIN sounds ON sounds.id = files.id
LEFT JOIN (
    SELECT track_id, cluster_id FROM memberships
    WHERE method = (SELECT arg_max(method, chosen_at) FROM clusterings)
) AS chosen ON chosen.track_id = files.id;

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
    nullif(scale, '') AS scale,
    tempo, detected_tempo, tempo_confidence, file_start, file_end, energy,
    key_name(title_key) AS title_key,
    key_name(written_key) AS written_key
FROM catalogue
WHERE NOT missing;

-- The tracks that the variable `method` can judge, each with its place. Keys are taken as they are
-- listed; the other methods leave alone any track that is not of the variable `chroma_version`. By
-- harmony a trait is the key, in which the chords are read, and a track with no chords has none.
CREATE OR REPLACE VIEW placements AS
SELECT
    catalogue.id, key, correction, probabilities, chroma_summary,
    CASE
        WHEN getvariable('method')::VARCHAR <> 'harmony'
            THEN cluster_trait(getvariable('method')::VARCHAR, key, chroma_summary)
        WHEN chord_loop IS NOT NULL THEN key
    END AS trait,
    placed.trait AS placed_trait, cluster_id, provisional
FROM catalogue
LEFT JOIN memberships AS placed
    ON track_id = catalogue.id AND method = getvariable('method')::VARCHAR
WHERE NOT missing AND (
    getvariable('method')::VARCHAR IN ('key', 'signature')
    OR chroma_version = getvariable('chroma_version')::INTEGER
);
