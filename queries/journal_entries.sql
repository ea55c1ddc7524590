-- The journal entries in any of `states`, each with its track's present path and stat, and the
-- last run that still stands in the same file. `run` and `audio_ids` narrow them, if they are set.
SELECT
    journal.* EXCLUDE (path),
    coalesce(files.path, journal.path) AS path,
    journal.path AS first_path,
    last_run,
    if(files.id IS NULL, NULL, struct_pack(
        size, mtime_ns, ctime_ns := if(files.audio_id = journal.audio_id, ctime_ns, 0), inode
    )) AS stat
FROM journal
LEFT JOIN files ON files.id = journal.track_id
LEFT JOIN (
    SELECT track_id, max(run_id) AS last_run FROM journal
    WHERE state IN ('written', 'stuck')
    GROUP BY track_id
) AS standing ON standing.track_id = journal.track_id
WHERE state IN (SELECT unnest(getvariable('states')::VARCHAR[]))
  AND run_id = coalesce(getvariable('run')::BIGINT, run_id)
  AND (getvariable('audio_ids') IS NULL
       OR journal.audio_id IN (SELECT unnest(getvariable('audio_ids')::VARCHAR[])))
ORDER BY run_id, coalesce(files.path, journal.path);
