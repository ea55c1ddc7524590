-- The tracks that files at `paths`, or with `audio_ids`, might be; and the tracks `ids`.
SELECT
    id, path, audio_id, duration, missing, warning, reader_version, correction, own_tempo,
    struct_pack(size, mtime_ns, ctime_ns, inode) AS stat,
    row(artist, title, album, genre, tag_text, bpm, size) AS metadata
FROM files
WHERE path IN (SELECT unnest(getvariable('paths')::VARCHAR[]))
   OR audio_id IN (SELECT unnest(getvariable('audio_ids')::VARCHAR[]))
   OR id IN (SELECT unnest(getvariable('ids')::INTEGER[]))
ORDER BY missing, id;
