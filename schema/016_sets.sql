-- The user's sets, and the changes in the page that can be taken back.

-- It tells this database from one that is rebuilt in its place, whose ids mean other tracks.
CREATE TABLE library_identity AS SELECT uuid()::VARCHAR AS identity;

CREATE SEQUENCE step_numbers;

-- Each change to a set stores the whole set again, and the latest step of a set is the set.
CREATE TABLE set_steps (
    step INTEGER NOT NULL DEFAULT nextval('step_numbers'),
    set_id VARCHAR NOT NULL,
    name VARCHAR,  -- null if the step deletes the set
    action VARCHAR,  -- in words; null once the step is too old to be taken back
    -- The audio finds a track again if its id is gone, or is that of another database.
    members STRUCT(track_id INTEGER, audio_id VARCHAR, path VARCHAR)[] NOT NULL
);

-- A correction is a key's index or a tempo, or null if there is none.
CREATE TABLE correction_steps (
    step INTEGER NOT NULL DEFAULT nextval('step_numbers'),
    track_id INTEGER NOT NULL,
    action VARCHAR NOT NULL,
    is_key BOOLEAN NOT NULL,
    old_correction DOUBLE,
    new_correction DOUBLE,
    old_tempo DOUBLE  -- the tempo that the track had, whether by a correction or not
);
