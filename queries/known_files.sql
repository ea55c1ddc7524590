-- The tracks that files at `paths`, or with `audio_ids`, might be.
SELECT
    id, path, inode, audio_id, duration, missing,
    chroma_version, notes_version, contour_version, sequence_version, descriptor_version, key_version
FROM files JOIN features USING (id)
WHERE path IN (SELECT unnest(getvariable('paths')::VARCHAR[]))
   OR audio_id IN (SELECT unnest(getvariable('audio_ids')::VARCHAR[]))
ORDER BY missing, id;
