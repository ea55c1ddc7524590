-- The sets, the last changed first. Each member is its own track if that is present, or else a
-- present track with its audio.
WITH latest AS (
    FROM set_steps QUALIFY step = max(step) OVER (PARTITION BY set_id)
), listed AS (
    SELECT set_id, generate_subscripts(members, 1) AS place, unnest(members, max_depth := 2)
    FROM latest
), found AS (
    SELECT set_id, place, 0 AS distance, id, files.audio_id, files.path, missing
    FROM listed JOIN files ON id = track_id
    WHERE NOT is_album
    UNION ALL
    SELECT set_id, place, 1 + (files.path <> listed.path)::INTEGER, id, audio_id, files.path, missing
    FROM listed JOIN files USING (audio_id)
    WHERE NOT is_album
    UNION ALL
    SELECT set_id, place, 3, NULL, audio_id, path, true FROM listed
), best AS (
    FROM found QUALIFY row_number() OVER (PARTITION BY set_id, place ORDER BY missing, distance, id) = 1
)
SELECT set_id, name, id AS track_id, audio_id, path, NOT missing AS is_present
FROM latest LEFT JOIN best USING (set_id)
WHERE name IS NOT NULL
ORDER BY step DESC, place;
