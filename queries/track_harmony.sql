-- What harmonic features are made from, for the tracks in the JSON array `ids`.
SELECT
    key, duration, chord_starts, chord_indices, chroma_summary, pitch_class_counts,
    len(chord_loop) AS loop_length,
    coalesce(scales[key + 1], '') AS scale,
    len(sections) > 1 AS modulates
FROM catalogue
WHERE id IN (SELECT unnest(from_json(coalesce(getvariable('ids'), '[]')::JSON, '["INTEGER"]')))
ORDER BY id;
