-- What a scan compares with the disk: each track that is present, and each failure that stands.
-- A track whose chroma or note counts are stale gets no stamp, so that it is read again.
-- One that was not read by `reader_version`, or has no rhythm of `rhythm_version`, comes with what
-- is known of its audio.
SELECT path, id, if(
    chroma_version = getvariable('chroma_version') AND notes_version = getvariable('notes_version'),
    size, NULL) AS size, mtime_ns, ctime_ns, if(
    reader_version IS DISTINCT FROM getvariable('reader_version')::VARCHAR OR rhythm_version IS NULL,
    struct_pack(audio_id, duration, warning, reader_version, has_rhythm := rhythm_version IS NOT NULL), NULL) AS audio
FROM files JOIN features USING (id)
LEFT JOIN (
    SELECT id, rhythm_version FROM rhythms WHERE rhythm_version = getvariable('rhythm_version')
) USING (id)
WHERE NOT missing
  AND list_bool_or([starts_with(path || getvariable('separator')::VARCHAR, scope)
                    FOR scope IN getvariable('scopes')::VARCHAR[]])
UNION ALL
SELECT path, NULL, if(transient, NULL, size), mtime_ns, ctime_ns, NULL
FROM failures
WHERE list_bool_or([starts_with(path || getvariable('separator')::VARCHAR, scope)
                    FOR scope IN getvariable('scopes')::VARCHAR[]]);
