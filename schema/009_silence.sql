-- The next scan measures again each long track that was sampled only where it is silent.
UPDATE rhythms SET rhythm_version = 0
WHERE periodicity = repeat('\x00'::BLOB, octet_length(periodicity))
  AND id IN (SELECT id FROM catalogue WHERE duration > 64);
