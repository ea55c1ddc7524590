-- The path and the id of every file that is present.
SELECT path, id FROM files WHERE NOT missing AND album_id IS NULL;
