-- Begin a tagging run at the time `started_at`, and give its number.
INSERT INTO tag_runs
SELECT nextval('tag_run_ids'), getvariable('started_at'), getvariable('keep_mtime')
WHERE getvariable('started_at') IS NOT NULL
RETURNING id;
