-- Give the cluster `cluster` the user's `name`, or with none its own label again.
UPDATE clusters SET name = getvariable('name')::VARCHAR WHERE id = getvariable('cluster')::INTEGER;
