-- Every correction, those of missing tracks too, with what identifies its track.
SELECT path, audio_id, correction FROM files WHERE correction IS NOT NULL ORDER BY path, id;
