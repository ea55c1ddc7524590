-- Put the prefix `new` in place of `old`. Gives the tracks that then share a path, the oldest first.
UPDATE files SET path = getvariable('new')::VARCHAR || path[length(getvariable('old')::VARCHAR) + 1:]
WHERE starts_with(path, getvariable('old')::VARCHAR);
DELETE FROM failures WHERE starts_with(path, getvariable('old')::VARCHAR);
SELECT list(id ORDER BY id) FROM files
WHERE NOT missing AND album_id IS NULL
GROUP BY path HAVING count(*) > 1;
