-- What picking a set needs of each selected track. 24 stands for no key, and 0 for no tempo.
SELECT
    id,
    coalesce(opening_key, key, 24) AS opening_key,
    coalesce(closing_key, key, 24) AS closing_key,
    coalesce(tempo, 0) AS tempo,
    confidence,
    tempo_certainty,
    duration
FROM selection
ORDER BY id;
