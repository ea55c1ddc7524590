-- Note the changes in the JSON array `rows`, which are about to be written.
INSERT INTO journal BY NAME
SELECT 'writing' AS state, unnest(from_json(coalesce(getvariable('rows'), '[]')::JSON, '[{
    "run_id": "INTEGER", "track_id": "INTEGER", "path": "VARCHAR", "audio_id": "VARCHAR",
    "old_text": "VARCHAR", "new_text": "VARCHAR", "in_key": "BOOLEAN", "in_comment": "BOOLEAN",
    "change": "VARCHAR", "old_bpm": "DOUBLE", "new_bpm": "DOUBLE"
}]'), max_depth := 2);
