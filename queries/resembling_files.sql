-- The places in `rows` of the files that have a track's inode, size or file name, and whether it
-- is the inode.
WITH given AS (
    SELECT unnest(
        from_json(
            coalesce(getvariable('rows'), '[]'),
            '[{"place": "INTEGER", "path": "VARCHAR", "size": "BIGINT", "inode": "UBIGINT"}]'
        ),
        recursive := true
    )
)
SELECT place, inode IN (SELECT inode FROM files) AS same_inode
FROM given
WHERE same_inode
   OR size IN (SELECT size FROM files)
   OR parse_filename(path) IN (SELECT parse_filename(path) FROM files);
