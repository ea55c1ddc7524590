-- The tagging runs that changed a file, the last first, with how many of those changes still stand.
SELECT
    id, started_at, keep_mtime,
    count(*) AS files,
    count(*) FILTER (state NOT IN ('undone', 'superseded')) AS standing
FROM tag_runs JOIN journal ON run_id = id
GROUP BY id, started_at, keep_mtime
ORDER BY id DESC;
