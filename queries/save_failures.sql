-- Drop what was recorded for `paths`, then record the JSON array `rows`.
DELETE FROM failures WHERE path IN (SELECT unnest(getvariable('paths')::VARCHAR[]));
INSERT INTO failures BY NAME
SELECT unnest(from_json(coalesce(getvariable('rows'), '[]'), '[{
    "path": "VARCHAR", "size": "BIGINT", "mtime_ns": "BIGINT", "ctime_ns": "BIGINT",
    "cause": "VARCHAR", "transient": "BOOLEAN"
}]'), max_depth := 2);
