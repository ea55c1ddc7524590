-- The stored clusters of `method`.
SELECT id, label, typical_id FROM clusters WHERE method = getvariable('method')::VARCHAR ORDER BY id;
