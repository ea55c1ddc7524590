-- Drop what was recorded for `paths`.
DELETE FROM failures WHERE path IN (SELECT unnest(getvariable('paths')::VARCHAR[]));
