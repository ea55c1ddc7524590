-- The deflated chroma frames of the tracks `ids`.
SELECT id, frames FROM chroma WHERE id IN (SELECT unnest(getvariable('ids')::INTEGER[]));
