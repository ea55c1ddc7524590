-- The tracks that share their audio with another, where one is `leaving` and the other is at hand.
-- A track is leaving if it is below one of the prefixes `leaving`, or with `missing` is missing.
-- It is at hand if it is neither leaving, nor missing, nor below one of the prefixes `offline`.
WITH sides AS (
    SELECT
        id, path, audio_id, found_ns, correction, own_tempo, missing,
        row(artist, title, album, genre, tag_text, bpm, size) AS metadata,
        (missing AND getvariable('missing') IS true) OR list_bool_or([
            starts_with(path, prefix) FOR prefix IN getvariable('leaving')::VARCHAR[]
        ]) IS true AS leaving,
        missing OR list_bool_or([
            starts_with(path, prefix) FOR prefix IN getvariable('offline')::VARCHAR[]
        ]) IS true AS absent
    FROM files
    -- As a rule nothing is leaving, and then no path need be looked at.
    WHERE album_id IS NULL AND (
        len(getvariable('leaving')::VARCHAR[]) > 0
        OR audio_id IN (SELECT audio_id FROM files WHERE missing)
    )
)
SELECT id, path, audio_id, found_ns, correction, own_tempo, missing, absent, leaving, metadata
FROM sides
WHERE (leaving OR NOT absent) AND audio_id IN (
    SELECT audio_id FROM sides
    WHERE NOT leaving AND NOT absent AND audio_id IN (SELECT audio_id FROM sides WHERE leaving)
)
ORDER BY id;
