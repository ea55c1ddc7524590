-- Put `frames` in place of what the tracks `ids` had. Gives the batches not yet merged.
DELETE FROM chroma WHERE id IN (SELECT unnest(getvariable('ids')::INTEGER[]));
INSERT INTO chroma SELECT unnest(getvariable('ids')::INTEGER[]), unnest(getvariable('frames')::BLOB[]);
UPDATE housekeeping SET chroma_batches = chroma_batches + 1 WHERE getvariable('ids') IS NOT NULL;
SELECT chroma_batches FROM housekeeping;
