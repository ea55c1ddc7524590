-- Where each song that is present lies, and the sheet that names it.
SELECT id, path, file_start, sheet, mpd_number
FROM files
WHERE album_id IS NOT NULL AND NOT missing
ORDER BY path, file_start;
