-- The remembered folders.
SELECT path FROM folders ORDER BY path;
