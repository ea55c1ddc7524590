-- Each track's sound and energy, and its commonest runs of three chords.

-- A track has no row until a scan has decoded it. With under three seconds of sound, its timbre
-- is empty and it has no energy.
CREATE TABLE sounds (
    id             INTEGER PRIMARY KEY,
    timbre_version INTEGER NOT NULL,
    sound_version  VARCHAR NOT NULL,
    timbre         BLOB USING COMPRESSION uncompressed,  -- see features/timbre.py
    sound          BLOB USING COMPRESSION uncompressed,  -- see detection/sound.py
    energy         UTINYINT
);

ALTER TABLE features ADD COLUMN runs_version INTEGER;
ALTER TABLE features ADD COLUMN chord_runs BLOB;  -- see similarity/chords.py
