-- Give the journal entries in the JSON array `rows` their new states, and what is left of their
-- changes. A null state drops the entry.
MERGE INTO journal
USING (
    SELECT unnest(from_json(coalesce(getvariable('rows'), '[]')::JSON,
        '[{"run_id": "INTEGER", "track_id": "INTEGER", "state": "VARCHAR", "change": "VARCHAR"}]'
    ), max_depth := 2)
) AS settled ON journal.run_id = settled.run_id AND journal.track_id = settled.track_id
WHEN MATCHED AND settled.state IS NULL THEN DELETE
WHEN MATCHED THEN UPDATE SET
    state = settled.state, change = coalesce(settled.change, journal.change);
