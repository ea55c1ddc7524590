-- Remember the folders `paths` and no others.
DELETE FROM folders WHERE getvariable('paths') IS NOT NULL;
INSERT INTO folders SELECT unnest(getvariable('paths')::VARCHAR[]);
