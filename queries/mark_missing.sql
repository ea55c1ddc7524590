-- Mark tracks missing, unless another process has found them elsewhere meanwhile.
UPDATE files SET missing = true
FROM (SELECT unnest(getvariable('ids')::INTEGER[]) AS id, unnest(getvariable('paths')::VARCHAR[]) AS path) AS gone
WHERE files.id = gone.id AND files.path = gone.path AND NOT missing;
