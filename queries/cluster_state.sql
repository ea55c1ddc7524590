-- The counters, and the last run of `method`, or without it of the method that was chosen last.
SELECT next_id, runs, method, chosen_at, requested, tracks
FROM cluster_counters
LEFT JOIN (
    FROM clusterings
    WHERE method = coalesce(getvariable('method')::VARCHAR, method)
    ORDER BY chosen_at DESC
    LIMIT 1
) ON true;
