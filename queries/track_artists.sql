-- A number from 1 for the artist of each track that has one, whatever its case and accents.
SELECT id, dense_rank() OVER (ORDER BY lower(strip_accents(artist)))::INTEGER AS artist
FROM files
WHERE artist IS NOT NULL;
