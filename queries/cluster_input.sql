-- What `method` needs of each track that it can cluster. A place that is out of date reads as -1.
SELECT
    id,
    key,
    correction IS NOT NULL AS corrected,
    trait,
    if(trait = placed_trait, cluster_id, -1) AS cluster_id,
    coalesce(provisional, false) AS provisional,
    if(getvariable('method') IN ('key', 'signature'), probabilities::FLOAT[], chroma_summary::FLOAT[])
        AS features
FROM placements
WHERE trait IS NOT NULL
ORDER BY id;
