-- Put the JSON array `rows` in place of what the tracks `ids` had.
DELETE FROM features WHERE id IN (SELECT unnest(getvariable('ids')::INTEGER[]));
INSERT INTO features BY NAME
SELECT * REPLACE (from_base64(descriptor) AS descriptor)
FROM (
    SELECT unnest(from_json(coalesce(getvariable('rows'), '[]'), '[{
        "id": "INTEGER", "chroma_version": "INTEGER", "notes_version": "INTEGER",
        "contour_version": "INTEGER", "sequence_version": "INTEGER",
        "descriptor_version": "INTEGER", "key_version": "VARCHAR", "tuning": "FLOAT",
        "chroma_summary": ["FLOAT"], "center_of_effect": ["FLOAT"],
        "pitch_class_counts": ["INTEGER"], "contour": "VARCHAR", "tonal_sequence": ["UTINYINT"],
        "texture": ["FLOAT"], "descriptor": "VARCHAR", "key": "UTINYINT", "confidence": "FLOAT",
        "runner_up": "UTINYINT", "no_key_reason": "VARCHAR", "probabilities": ["FLOAT"],
        "sections": [{"start": "FLOAT", "key": "UTINYINT"}],
        "opening_key": "UTINYINT", "closing_key": "UTINYINT",
        "chord_starts": ["UINTEGER"], "chord_indices": ["UTINYINT"], "chord_loop": ["UTINYINT"],
        "scales": ["VARCHAR"]
    }]'), max_depth := 2)
);
