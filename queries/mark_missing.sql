-- Mark the tracks `ids` missing, unless another process has found them away from `paths`.
UPDATE files SET missing = true
FROM (
    SELECT unnest(getvariable('ids')::INTEGER[]) AS id, unnest(getvariable('paths')::VARCHAR[]) AS path
) AS gone
WHERE files.id = gone.id AND files.path = gone.path;

-- A copy of the same name inherits the user's corrections, even where it stays a track of its own.
UPDATE files SET
    correction = coalesce(files.correction, gone.correction),
    own_tempo = coalesce(files.own_tempo, gone.own_tempo)
FROM files AS gone
WHERE gone.id IN (SELECT unnest(getvariable('ids')::INTEGER[]))
  AND gone.missing AND (gone.correction IS NOT NULL OR gone.own_tempo IS NOT NULL)
  AND files.id > gone.id AND NOT files.missing
  AND files.audio_id = gone.audio_id AND parse_filename(files.path) = parse_filename(gone.path);
