-- More of what a file says, and what lets a track follow its file to another drive.

ALTER TABLE files ADD COLUMN album_artist VARCHAR;
ALTER TABLE files ADD COLUMN warning VARCHAR;  -- what is wrong with the audio, such as a missing end
-- How the file was read; see library/indexing/versions.py. A scan looks again where it differs.
ALTER TABLE files ADD COLUMN reader_version VARCHAR;
-- When the scan that added the track began, in nanoseconds. Of two copies it tells which came later.
ALTER TABLE files ADD COLUMN found_ns BIGINT;

-- The folders that may be drives of their own, as they were when they last held anything.
CREATE TABLE drives (
    path     VARCHAR NOT NULL,
    inode    UBIGINT NOT NULL,
    is_mount BOOLEAN NOT NULL
);

-- More kinds of file can be read now, so the next scan tries each failed one again.
UPDATE failures SET transient = true;
