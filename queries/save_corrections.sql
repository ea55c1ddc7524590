-- Set the user's own `keys` for the tracks `ids`. A null key clears the correction.
UPDATE files SET correction = chosen.key
FROM (SELECT unnest(getvariable('ids')::INTEGER[]) AS id, unnest(getvariable('keys')::UTINYINT[]) AS key) AS chosen
WHERE files.id = chosen.id;
