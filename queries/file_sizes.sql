-- The size of the file of each of the tracks `ids`, and how long that whole file plays.
SELECT files.id, files.size, coalesce(album.duration, files.duration) AS seconds
FROM files LEFT JOIN files AS album ON album.id = files.album_id
WHERE files.id IN (SELECT unnest(getvariable('ids')::INTEGER[]));
