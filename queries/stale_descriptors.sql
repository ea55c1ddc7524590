-- The tracks that are present, and whose descriptor is not of `descriptor_version`.
SELECT id
FROM features
WHERE descriptor_version <> getvariable('descriptor_version')
  AND id NOT IN (SELECT id FROM files WHERE missing);
