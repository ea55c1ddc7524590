-- What a cluster's name may tell of the tracks in the JSON array `ids`.
SELECT coalesce(genre, '') AS genre, coalesce(artist, '') AS artist, coalesce(energy, 0) AS energy
FROM catalogue
WHERE id IN (SELECT unnest(from_json(coalesce(getvariable('ids'), '[]')::JSON, '["INTEGER"]')))
ORDER BY id;
