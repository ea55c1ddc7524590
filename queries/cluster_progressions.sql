-- The five commonest main progressions of the tracks in the JSON array `ids`.
SELECT array_to_string(progression, '-') AS progression, count(*) AS tracks
FROM tracks
WHERE progression IS NOT NULL
  AND id IN (SELECT unnest(from_json(coalesce(getvariable('ids'), '[]')::JSON, '["INTEGER"]')))
GROUP BY ALL
ORDER BY tracks DESC, progression
LIMIT 5;
