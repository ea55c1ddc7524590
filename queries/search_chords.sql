-- The chords of each selected track that has them. A track with no key has the key -1.
SELECT id, coalesce(key::INTEGER, -1) AS key, duration, chord_starts, chord_indices
FROM selection
WHERE chord_starts IS NOT NULL;
