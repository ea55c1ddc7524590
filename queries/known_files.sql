-- The tracks that files at `paths`, or with `audio_ids`, might be; and the tracks `ids`. An album
-- stands for its songs, unless `songs` asks for those too.
SELECT
    id, path, audio_id, duration, missing, warning, reader_version, correction, own_tempo,
    is_album, album_id,
    struct_pack(size, mtime_ns, ctime_ns, inode) AS stat,
    row(artist, title, album, genre, tag_text, bpm, size) AS metadata
FROM files
WHERE (album_id IS NULL OR getvariable('songs')) AND (
    path IN (SELECT unnest(getvariable('paths')::VARCHAR[]))
    OR audio_id IN (SELECT unnest(getvariable('audio_ids')::VARCHAR[]))
    OR id IN (SELECT unnest(getvariable('ids')::INTEGER[]))
)
ORDER BY missing, id;
