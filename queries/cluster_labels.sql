-- The name of each cluster of the method that was last chosen.
SELECT id, coalesce(name, label) AS label
FROM clusters
WHERE method = (SELECT arg_max(method, chosen_at) FROM clusterings);
