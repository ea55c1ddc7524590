-- Record the JSON array `rows` in place of all that was known of drives.
DELETE FROM drives WHERE getvariable('rows') IS NOT NULL;
INSERT INTO drives BY NAME
SELECT unnest(from_json(coalesce(getvariable('rows'), '[]')::JSON,
    '[{"path": "VARCHAR", "inode": "UBIGINT", "is_mount": "BOOLEAN"}]'), max_depth := 2);
