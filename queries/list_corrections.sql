-- Every correction, those of missing tracks too, with what identifies its track.
SELECT path, audio_id, correction AS key, own_tempo AS tempo
FROM files
WHERE correction IS NOT NULL OR own_tempo IS NOT NULL
ORDER BY path, file_start NULLS FIRST, id;
