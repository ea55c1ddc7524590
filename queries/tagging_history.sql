-- For each track that passes the filters: its file as last seen, the text that we last put in its
-- key field, those that we put in its comment, and the tempo that we last wrote.
SELECT
    id, struct_pack(size, mtime_ns, ctime_ns, inode) AS stat, own_key, own_bpm,
    coalesce(own_comments, []) AS own_comments
FROM selection
LEFT JOIN (
    SELECT
        track_id,
        arg_max(new_text, run_id) FILTER (in_key) AS own_key,
        list(DISTINCT new_text) FILTER (in_comment) AS own_comments,
        arg_max(new_bpm, run_id) FILTER (new_bpm IS NOT NULL) AS own_bpm
    FROM journal
    WHERE state NOT IN ('undone', 'superseded')
    GROUP BY track_id
) ON track_id = id;
