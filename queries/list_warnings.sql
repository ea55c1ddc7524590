-- The tracks that have a warning, and what it says.
SELECT path, warning FROM files WHERE warning IS NOT NULL AND NOT missing ORDER BY path;
