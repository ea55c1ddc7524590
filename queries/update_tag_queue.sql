-- Put the tracks `added` into the daemon's queue, and take out those `done` and those forgotten.
DELETE FROM tag_queue
WHERE id IN (SELECT unnest(getvariable('done')::INTEGER[])) OR id NOT IN (SELECT id FROM files);

INSERT OR IGNORE INTO tag_queue SELECT DISTINCT unnest(getvariable('added')::INTEGER[]);
