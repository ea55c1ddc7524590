-- The public view of the tracks that pass the filters.
FROM tracks WHERE id IN (SELECT id FROM selection) ORDER BY path;
