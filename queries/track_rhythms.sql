-- The rhythms of the tracks `ids` that were measured by `rhythm_version`.
SELECT id, periodicity, tempo_version, bpm, chance_of_half, chance, chance_of_double
FROM rhythms
WHERE id IN (SELECT unnest(getvariable('ids')::INTEGER[]))
  AND rhythm_version = getvariable('rhythm_version');
