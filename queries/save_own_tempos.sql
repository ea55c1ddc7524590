-- Set the user's own `tempos` for the tracks `ids`. A null tempo clears the correction.
UPDATE files SET own_tempo = chosen.tempo
FROM (
    SELECT unnest(getvariable('ids')::INTEGER[]) AS id, unnest(getvariable('tempos')::DOUBLE[]) AS tempo
) AS chosen
WHERE files.id = chosen.id;
