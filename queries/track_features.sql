-- The stored features of the tracks `ids`, as detected: no correction is applied.
SELECT
    chroma_version, notes_version, contour_version, sequence_version, descriptor_version,
    key_version, tuning, chroma_summary, center_of_effect, pitch_class_counts, contour,
    tonal_sequence, texture, descriptor, key, confidence, runner_up, no_key_reason, probabilities,
    sections, chord_starts, chord_indices, chord_loop, scales, id
FROM features
WHERE id IN (SELECT unnest(getvariable('ids')::INTEGER[]));
