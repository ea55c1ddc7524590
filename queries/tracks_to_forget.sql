-- The tracks below the prefix `under`, or with `missing` all missing ones: each with whether it has
-- a correction, and a tag that `undo` could take back.
SELECT id, correction IS NOT NULL OR own_tempo IS NOT NULL AS corrected, id IN (
    SELECT track_id FROM journal WHERE state NOT IN ('undone', 'superseded')
) AS tagged
FROM files
WHERE starts_with(path, getvariable('under')::VARCHAR) OR (missing AND getvariable('missing'));
