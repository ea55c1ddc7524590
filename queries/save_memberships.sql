-- Store the `places` (a JSON object of three lists) that `method` gave, as `provisional` or not, and
-- take out the tracks that can no longer be clustered. Rows that stay the same are not written.

-- Each batch of provisional rows is a row group of its own. A run writes them anew, as one.
DELETE FROM memberships
WHERE method = getvariable('method')::VARCHAR AND provisional AND NOT getvariable('provisional')::BOOLEAN
  AND track_id IN (SELECT id FROM placements);

MERGE INTO memberships
USING (
    SELECT getvariable('method')::VARCHAR AS method, *, getvariable('provisional')::BOOLEAN AS provisional
    FROM (
        SELECT unnest(track_ids) AS track_id, unnest(cluster_ids) AS cluster_id, unnest(traits) AS trait
        FROM (SELECT unnest(from_json(
            getvariable('places')::JSON,
            '{"track_ids": ["INTEGER"], "cluster_ids": ["INTEGER"], "traits": ["UTINYINT"]}'
        )))
    )
    WHERE track_id IN (SELECT id FROM files)
) AS place
USING (method, track_id)
WHEN MATCHED AND (memberships.cluster_id, memberships.trait, memberships.provisional)
    IS DISTINCT FROM (place.cluster_id, place.trait, place.provisional)
    THEN UPDATE SET cluster_id = place.cluster_id, trait = place.trait, provisional = place.provisional
WHEN NOT MATCHED THEN INSERT BY NAME;

DELETE FROM memberships
WHERE method = getvariable('method')::VARCHAR
  AND track_id IN (SELECT id FROM placements WHERE trait IS NULL);
