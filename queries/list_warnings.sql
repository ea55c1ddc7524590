-- The files that have a warning, and what it says.
SELECT path, concat_ws('; ', warning, sheet_warning) AS cause
FROM files
WHERE cause <> '' AND NOT missing
ORDER BY path;
