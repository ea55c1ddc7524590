-- The stored clusters of `method`. The user's own name stands in for the label.
SELECT id, coalesce(name, label) AS label, typical_id, name IS NOT NULL AS is_named
FROM clusters
WHERE method = getvariable('method')::VARCHAR
ORDER BY id;
