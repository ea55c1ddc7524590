-- Remove the tracks below the prefix `under`, or with `missing` all missing ones.
DELETE FROM files
WHERE starts_with(path, getvariable('under')::VARCHAR) OR (missing AND getvariable('missing'));
DELETE FROM failures WHERE starts_with(path, getvariable('under')::VARCHAR);
