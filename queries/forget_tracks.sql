-- Remove the tracks below the prefix `under`, or with `missing` all missing ones. Gives the count.
SET VARIABLE forgotten = (
    SELECT list(id) FROM files
    WHERE starts_with(path, getvariable('under')::VARCHAR) OR (missing AND getvariable('missing'))
);
DELETE FROM memberships WHERE track_id IN (SELECT unnest(getvariable('forgotten')));
DELETE FROM files WHERE id IN (SELECT unnest(getvariable('forgotten')));
DELETE FROM failures WHERE starts_with(path, getvariable('under')::VARCHAR);
SELECT coalesce(len(getvariable('forgotten')), 0);
