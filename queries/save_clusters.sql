-- Finish a run of `method`, with `requested` as its -k, that placed `tracks` tracks in the JSON array
-- `clusters` and dissolved the clusters `ended`. It becomes the method that was chosen last.
DELETE FROM memberships
WHERE method = getvariable('method')::VARCHAR AND (
    list_contains(getvariable('ended')::INTEGER[], cluster_id)
    OR track_id IN (SELECT id FROM files WHERE missing)
);

MERGE INTO clusters
USING (
    SELECT getvariable('method')::VARCHAR AS method, unnest(from_json(
        coalesce(getvariable('clusters'), '[]')::JSON,
        '[{"id": "INTEGER", "label": "VARCHAR", "typical_id": "INTEGER"}]'
    ), max_depth := 2)
) AS found
USING (id)
WHEN MATCHED AND (clusters.label, clusters.typical_id) <> (found.label, found.typical_id)
    THEN UPDATE SET label = found.label, typical_id = found.typical_id
WHEN NOT MATCHED THEN INSERT BY NAME;

UPDATE cluster_counters
SET next_id = greatest(next_id, (SELECT max(id) + 1 FROM clusters)), runs = runs + 1
WHERE getvariable('method') IS NOT NULL;

DELETE FROM clusters WHERE id NOT IN (SELECT cluster_id FROM memberships);

-- Later than every other run, even if the clock was set back.
MERGE INTO clusterings
USING (
    SELECT
        getvariable('method')::VARCHAR AS method,
        greatest(getvariable('now')::TIMESTAMP, max(chosen_at) + INTERVAL 1 MICROSECOND) AS chosen_at,
        getvariable('requested')::INTEGER AS requested,
        getvariable('tracks')::INTEGER AS tracks
    FROM clusterings
    HAVING getvariable('method') IS NOT NULL
) AS run
USING (method)
WHEN MATCHED THEN UPDATE SET chosen_at = run.chosen_at, requested = run.requested, tracks = run.tracks
WHEN NOT MATCHED THEN INSERT BY NAME;
