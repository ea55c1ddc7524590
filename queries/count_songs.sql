-- How many songs each album has.
SELECT album_id, count(*) AS songs FROM files WHERE album_id IS NOT NULL AND NOT retired GROUP BY ALL;
