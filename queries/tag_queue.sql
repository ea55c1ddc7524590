-- The tracks that wait for the daemon to tag them. A missing one may only have moved.
SELECT id FROM tag_queue JOIN files USING (id) ORDER BY id;
