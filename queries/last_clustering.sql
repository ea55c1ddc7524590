-- The method that was chosen last, when, and how many clusters it has.
SELECT method, chosen_at, (
    SELECT count(DISTINCT cluster_id) FROM memberships WHERE memberships.method = clusterings.method
) AS clusters
FROM clusterings
ORDER BY chosen_at DESC
LIMIT 1;
