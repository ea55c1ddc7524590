-- Put `frames` in place of what the tracks `ids` had. Gives the batches not yet merged.
--
-- Each write makes a row group, which wastes a block or two. So the last one is written again
-- with the new rows until it has `fewest`. DuckDB drops a group whose rows are all deleted.
DELETE FROM chroma WHERE id IN (SELECT unnest(getvariable('ids')::INTEGER[]));
SET VARIABLE tail = (
    SELECT chroma_tail FROM housekeeping WHERE chroma_tail < getvariable('fewest')::INTEGER
);
SET VARIABLE before_tail = (SELECT max(rowid) - getvariable('tail')::INTEGER FROM chroma);
SET VARIABLE moved = (
    SELECT list({id: id, frames: frames} ORDER BY id) FROM chroma
    WHERE rowid > getvariable('before_tail')::BIGINT
);
DELETE FROM chroma WHERE rowid > getvariable('before_tail')::BIGINT;
INSERT INTO chroma SELECT unnest(getvariable('moved')::STRUCT(id INTEGER, frames BLOB)[], recursive := true);
INSERT INTO chroma SELECT unnest(getvariable('ids')::INTEGER[]), unnest(getvariable('frames')::BLOB[]);
UPDATE housekeeping SET
    chroma_batches = chroma_batches + (getvariable('moved') IS NULL)::INTEGER,
    chroma_tail = coalesce(getvariable('tail')::INTEGER, 0) + len(getvariable('ids')::INTEGER[])
WHERE getvariable('ids') IS NOT NULL;
SELECT chroma_batches FROM housekeeping;
