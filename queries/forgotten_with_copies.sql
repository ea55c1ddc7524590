-- As tracks_with_copies.sql, for the forgotten tracks whose tags still stand in the journal, and
-- the tracks that have their audio and no tagging history of their own.
WITH forgotten AS (
    SELECT track_id AS id, arg_max(path, run_id) AS path, arg_max(audio_id, run_id) AS audio_id
    FROM journal
    WHERE state IN ('written', 'stuck', 'superseded') AND track_id NOT IN (SELECT id FROM files)
    GROUP BY track_id
), copies AS (
    SELECT id, path, audio_id FROM files
    WHERE NOT missing
      AND audio_id IN (SELECT audio_id FROM forgotten)
      AND id NOT IN (SELECT track_id FROM journal)
)
SELECT
    *, NULL AS found_ns, NULL AS correction, NULL AS own_tempo, leaving AS missing,
    leaving AS absent, [] AS metadata
FROM (
    SELECT *, true AS leaving FROM forgotten WHERE audio_id IN (SELECT audio_id FROM copies)
    UNION ALL
    SELECT *, false FROM copies
)
ORDER BY id;
