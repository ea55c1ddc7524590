-- The songs of an album that is one file. Each is a row of `files`, beside the row of the album.
-- The album's row follows the file and has its journal. It has no features, so no view lists it.

ALTER TABLE files ADD COLUMN is_album BOOLEAN DEFAULT false;
ALTER TABLE files ADD COLUMN sheets VARCHAR;  -- changes with the cue sheets in the file's folder
ALTER TABLE files ADD COLUMN sheet_warning VARCHAR;  -- why a sheet does not fit the file

-- These are set for a song alone. Its path is always that of its album.
ALTER TABLE files ADD COLUMN album_id INTEGER;
ALTER TABLE files ADD COLUMN file_start DOUBLE;  -- seconds
ALTER TABLE files ADD COLUMN file_end DOUBLE;
ALTER TABLE files ADD COLUMN sheet VARCHAR;  -- the name of the .cue file, unless it is embedded
ALTER TABLE files ADD COLUMN mpd_number INTEGER;  -- its place in that sheet, if MPD lists it
-- No sheet has the song now. It counts as missing, and keeps its corrections in case it comes back.
ALTER TABLE files ADD COLUMN retired BOOLEAN DEFAULT false;
