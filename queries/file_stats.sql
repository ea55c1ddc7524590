-- What a scan compares with the disk: each track that is present, and each failure that stands.
-- A track that was not read by `reader_version`, or is in the JSON array `lacking`, comes with what
-- is known of its audio.
SELECT path, id, sheets, size, mtime_ns, ctime_ns, if(
    reader_version IS DISTINCT FROM getvariable('reader_version')::VARCHAR
        OR id IN (SELECT unnest(from_json(coalesce(getvariable('lacking'), '[]'), '["INTEGER"]'))),
    struct_pack(audio_id, duration, warning, reader_version), NULL) AS audio
FROM files
WHERE NOT missing AND album_id IS NULL
  AND list_bool_or([starts_with(path || getvariable('separator')::VARCHAR, scope)
                    FOR scope IN getvariable('scopes')::VARCHAR[]])
UNION ALL
SELECT path, NULL, NULL, if(transient, NULL, size), mtime_ns, ctime_ns, NULL
FROM failures
WHERE list_bool_or([starts_with(path || getvariable('separator')::VARCHAR, scope)
                    FOR scope IN getvariable('scopes')::VARCHAR[]]);
