-- The sound and the runs of chords of each selected track. One of another revision is empty.
SELECT
    id,
    key IS NULL AS is_keyless,
    if(sound_version = getvariable('sound_version'), sound, ''::BLOB) AS sound,
    if(runs_version = getvariable('runs_version'), chord_runs, ''::BLOB) AS runs
FROM selection;
