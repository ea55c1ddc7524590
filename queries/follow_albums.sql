-- Songs are wherever their album is, and are missing when it is.
UPDATE files SET path = album.path, missing = album.missing OR files.retired
FROM files AS album
WHERE files.album_id = album.id
  AND (files.path <> album.path OR files.missing <> (album.missing OR files.retired));
