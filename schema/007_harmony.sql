-- Clusters by harmony.

-- As in 003_clusters.sql. By harmony a track's trait is its key, in which its chords are read, and
-- it has none until a scan has found its chords.
CREATE OR REPLACE VIEW placements AS
SELECT
    catalogue.id, key, correction, probabilities, chroma_summary,
    CASE
        WHEN getvariable('method')::VARCHAR <> 'harmony'
            THEN cluster_trait(getvariable('method')::VARCHAR, key, chroma_summary)
        WHEN chord_loop IS NOT NULL THEN key
    END AS trait,
    placed.trait AS placed_trait, cluster_id, provisional
FROM catalogue
LEFT JOIN memberships AS placed
    ON track_id = catalogue.id AND method = getvariable('method')::VARCHAR
WHERE NOT missing AND (
    getvariable('method')::VARCHAR IN ('key', 'signature')
    OR chroma_version = getvariable('chroma_version')::INTEGER
);
