-- What drawing a shortlist for a set needs of each selected track. 24 stands for no key, and 0 for
-- no tempo or energy. A sound of another revision is empty.
SELECT
    id,
    coalesce(opening_key, key, 24) AS opening_key,
    coalesce(tempo, 0) AS tempo,
    coalesce(energy, 0) AS energy,
    confidence,
    tempo_certainty,
    duration,
    if(sound_version = getvariable('sound_version'), sound, ''::BLOB) AS sound
FROM selection;
