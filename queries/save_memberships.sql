-- Store the `places` (a JSON object of three lists) that `method` gave, as `provisional` or not,
-- and take out the tracks that can no longer be clustered.
CREATE OR REPLACE TEMP TABLE places AS
FROM (
    SELECT
        getvariable('method')::VARCHAR AS method,
        unnest(track_ids) AS track_id,
        unnest(cluster_ids) AS cluster_id,
        unnest(traits) AS trait,
        getvariable('provisional')::BOOLEAN AS provisional
    FROM (SELECT unnest(from_json(
        coalesce(getvariable('places'), '{}')::JSON,
        '{"track_ids": ["INTEGER"], "cluster_ids": ["INTEGER"], "traits": ["UTINYINT"]}'
    )))
)
WHERE track_id IN (SELECT id FROM files WHERE NOT is_album);

-- Each batch of provisional rows is a row group of its own. A run writes them anew, as one.
DELETE FROM memberships
WHERE method = getvariable('method')::VARCHAR AND (
    (provisional AND track_id IN (SELECT track_id FROM places))
    OR track_id IN (SELECT id FROM placements WHERE trait IS NULL)
);

MERGE INTO memberships USING places USING (method, track_id)
WHEN MATCHED THEN
    UPDATE SET cluster_id = places.cluster_id, trait = places.trait, provisional = places.provisional
WHEN NOT MATCHED THEN INSERT BY NAME;
