-- The tracks that have a warning, and what it says.
SELECT path, warning AS cause FROM files WHERE warning IS NOT NULL AND NOT missing ORDER BY path;
