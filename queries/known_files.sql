-- The tracks that files at `paths`, or with `audio_ids`, might be; and the tracks `ids`.
SELECT
    id, path, size, mtime_ns, ctime_ns, inode, audio_id, duration, missing, warning, reader_version,
    correction, own_tempo, row(artist, title, album, genre, tag_text, bpm, size),
    chroma_version, notes_version, contour_version, sequence_version, descriptor_version,
    key_version
FROM files JOIN features USING (id)
WHERE path IN (SELECT unnest(getvariable('paths')::VARCHAR[]))
   OR audio_id IN (SELECT unnest(getvariable('audio_ids')::VARCHAR[]))
   OR id IN (SELECT unnest(getvariable('ids')::INTEGER[]))
ORDER BY missing, id;
