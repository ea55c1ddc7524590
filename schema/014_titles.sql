-- What a track's title says of its key; see detection/titles.py. The next scan fills these in, as it
-- renews the keys.

ALTER TABLE files ADD COLUMN title_key UTINYINT;
ALTER TABLE files ADD COLUMN written_key UTINYINT;  -- only if the music is played at another pitch
ALTER TABLE files ADD COLUMN titled_confidence FLOAT;  -- only if the title agrees with the model
