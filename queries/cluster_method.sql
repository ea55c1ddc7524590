-- The method that made the cluster `cluster`.
SELECT method FROM clusters WHERE id = getvariable('cluster')::BIGINT;
