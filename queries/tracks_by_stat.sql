-- The paths of the tracks whose files have this `size` and `mtime_ns`.
SELECT path FROM files
WHERE size = getvariable('size') AND mtime_ns = getvariable('mtime_ns') AND NOT missing
  AND album_id IS NULL;
