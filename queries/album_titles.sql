-- The tracks `ids`, the songs of those that are albums, and the tracks that share an album's name
-- and a folder with any of them. Keys are as they were detected.
WITH given AS (
    SELECT id, album, parse_dirpath(path) AS folder FROM files
    WHERE id IN (SELECT unnest(getvariable('ids')::INTEGER[]))
       OR album_id IN (SELECT unnest(getvariable('ids')::INTEGER[]))
), wanted AS (
    SELECT id FROM given
    UNION
    SELECT files.id FROM files JOIN (SELECT DISTINCT album, folder FROM given) USING (album)
    WHERE NOT missing AND folder = parse_dirpath(path)
)
SELECT
    id, path, artist, title, album, key, confidence,
    coalesce(title_key, written_key) IS NOT NULL AS has_result
FROM wanted JOIN files USING (id) JOIN features USING (id);
