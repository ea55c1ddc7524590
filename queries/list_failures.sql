-- The files that could not be indexed, and why.
SELECT path, cause FROM failures ORDER BY path;
