-- The songs that the albums `ids` have, or once had.
SELECT id, album_id, file_start, file_end, title, retired
FROM files
WHERE album_id IN (SELECT unnest(getvariable('ids')::INTEGER[]))
ORDER BY retired, file_start;
