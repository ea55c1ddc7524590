-- The file at one of `paths`, whether its accents are composed or not. Exact and present first.
SELECT id, missing
FROM files
WHERE list_contains([nfc_normalize(p) FOR p IN getvariable('paths')::VARCHAR[]], nfc_normalize(path))
  AND album_id IS NULL
ORDER BY missing, list_position(getvariable('paths')::VARCHAR[], path), id DESC
LIMIT 1;
