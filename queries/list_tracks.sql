-- The tracks that pass the filters, with the columns of store.records.Track. They are sorted by the
-- field `sort_by`, perhaps in `reverse`, and then by path; `most` limits their number.
SELECT
    id, path, artist, title, album, genre, bpm, duration, key, round(confidence::DOUBLE, 4),
    runner_up, no_key_reason, opening_key, closing_key, correction IS NOT NULL, tagged_key,
    tag_text, cluster, missing, audio_id, album_artist, warning,
    tempo, detected_tempo, tempo_confidence, own_tempo IS NOT NULL
FROM (
    SELECT
        *,
        CASE getvariable('sort_by')::VARCHAR
            WHEN 'artist' THEN lower(strip_accents(artist))
            WHEN 'title' THEN lower(strip_accents(coalesce(title, parse_filename(path))))
            WHEN 'key' THEN lpad(camelot(key), 3, '0')
            WHEN 'path' THEN path
        END AS sort_text,
        CASE getvariable('sort_by')::VARCHAR
            WHEN 'tempo' THEN tempo
            WHEN 'confidence' THEN round(confidence::DOUBLE, 4)
            WHEN 'duration' THEN duration
            WHEN 'playlist' THEN list_position(getvariable('only_ids')::INTEGER[], id)
        END AS sort_number
    FROM selection
)
ORDER BY
    CASE WHEN getvariable('reverse') THEN sort_text END DESC NULLS LAST,
    CASE WHEN getvariable('reverse') THEN sort_number END DESC NULLS LAST,
    sort_text NULLS LAST, sort_number NULLS LAST, path, id
LIMIT getvariable('most')::BIGINT;
