-- The path and the id of every track that is present.
SELECT path, id FROM files WHERE NOT missing;
