-- For each file below the prefix `under`, or with `missing` each that has missing tracks: how many
-- tracks would go, how many corrections, and whether it has a tag that `undo` could take back.
SELECT
    coalesce(album_id, id) AS id,
    count(*) FILTER (NOT is_album) AS tracks,
    count(*) FILTER (correction IS NOT NULL OR own_tempo IS NOT NULL) AS corrected,
    bool_or(id IN (SELECT track_id FROM journal WHERE state NOT IN ('undone', 'superseded'))) AS tagged
FROM files
WHERE starts_with(path, getvariable('under')::VARCHAR) OR (missing AND getvariable('missing'))
GROUP BY coalesce(album_id, id);
