-- Tracks whose tempo can be chosen again, by a new model, without the audio.
SELECT id
FROM rhythms
WHERE rhythm_version = getvariable('rhythm_version')
  AND tempo_version <> getvariable('tempo_version')
ORDER BY id;
