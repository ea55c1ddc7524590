-- The tracks that pass the filters, in the order of store.records.Track.
SELECT
    id, path, artist, title, album, genre, bpm, duration, key, round(confidence::DOUBLE, 4),
    runner_up, no_key_reason, opening_key, closing_key, correction IS NOT NULL, tagged_key,
    tag_text, cluster, missing, audio_id, album_artist, warning
FROM selection
ORDER BY path, id;
