-- Tracks with fresh chroma, from which a stale feature can be worked out again without the audio.
SELECT id
FROM features
WHERE chroma_version = getvariable('chroma_version')
  AND (contour_version <> getvariable('contour_version')
       OR sequence_version <> getvariable('sequence_version')
       OR descriptor_version <> getvariable('descriptor_version')
       OR key_version <> getvariable('key_version'))
ORDER BY id;
