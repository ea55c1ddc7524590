-- The tracks `ids` hold the same files as before, but the digest of their audio has changed.
UPDATE journal SET audio_id = files.audio_id
FROM files
WHERE files.id = track_id AND id IN (SELECT unnest(getvariable('ids')::INTEGER[]));
