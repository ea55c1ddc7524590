-- Give the journal entries of each `old` track in the JSON array `rows` to its `new` one.
UPDATE journal SET track_id = owners.new
FROM (
    SELECT unnest(from_json(coalesce(getvariable('rows'), '[]')::JSON,
        '[{"old": "INTEGER", "new": "INTEGER"}]'), max_depth := 2)
) AS owners
WHERE track_id = owners.old;
