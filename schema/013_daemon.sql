-- What lasts from one start of the daemon to the next, and the user's names for clusters.

-- The tracks that `watch --tag` has met as new, and has not yet dealt with.
CREATE TABLE tag_queue (id INTEGER PRIMARY KEY);

ALTER TABLE clusters ADD COLUMN name VARCHAR;  -- the user's own, which wins over `label`
