-- Record the keys and tempos that the files in the JSON array `rows` now hold. With a new stat, a
-- scan need not open the file. Without one, the change time is wiped, so that it reads the tags.
UPDATE files SET
    tag_text = seen.tag_text,
    tagged_key = seen.tagged_key,
    bpm = seen.bpm,
    size = coalesce(seen.size, files.size),
    mtime_ns = coalesce(seen.mtime_ns, files.mtime_ns),
    ctime_ns = coalesce(seen.ctime_ns, 0),
    inode = coalesce(seen.inode, files.inode)
FROM (
    SELECT unnest(from_json(coalesce(getvariable('rows'), '[]')::JSON, '[{
        "id": "INTEGER", "tag_text": "VARCHAR", "tagged_key": "UTINYINT", "bpm": "DOUBLE",
        "size": "BIGINT", "mtime_ns": "BIGINT", "ctime_ns": "BIGINT", "inode": "UBIGINT"
    }]'), max_depth := 2)
) AS seen
WHERE files.id = seen.id;
