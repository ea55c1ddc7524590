-- What grading a transition needs of each selected track, besides its fields. An end has
-- probabilities of its own if the track changes key and no correction has settled that end. Else
-- they are zeros. A sound of another revision is empty.
SELECT
    id,
    probabilities,
    coalesce(
        if(opening_key = correction, NULL, section_probabilities[1]), repeat([0], 24)
    ) AS opening,
    coalesce(
        if(closing_key = correction, NULL, section_probabilities[-1]), repeat([0], 24)
    ) AS closing,
    if(sound_version = getvariable('sound_version'), sound, ''::BLOB) AS sound
FROM selection;
