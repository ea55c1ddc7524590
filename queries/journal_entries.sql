-- The journal entries in any of `states`, of the run `run` or else of all, each with its track's
-- present path and stamp, and the last run that still stands in the same file.
SELECT
    run_id, journal.track_id, coalesce(files.path, journal.path) AS place, journal.audio_id,
    old_text, new_text, in_key, in_comment, change, old_bpm, new_bpm, state, last_run,
    size, mtime_ns, if(files.audio_id = journal.audio_id, ctime_ns, 0), inode
FROM journal
LEFT JOIN files ON files.id = journal.track_id
LEFT JOIN (
    SELECT track_id, max(run_id) AS last_run FROM journal
    WHERE state IN ('written', 'stuck')
    GROUP BY track_id
) AS standing ON standing.track_id = journal.track_id
WHERE state IN (SELECT unnest(getvariable('states')::VARCHAR[]))
  AND run_id = coalesce(getvariable('run')::BIGINT, run_id)
ORDER BY run_id, place;
