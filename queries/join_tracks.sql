-- Make one track of each pair in the JSON array `rows`: `gone`, whose file is no longer of use, and
-- `here`, whose file is. `kept` is the id that lives on, and `dropped` the other.
CREATE OR REPLACE TEMP TABLE pairs AS
SELECT *, CASE WHEN kept = here THEN gone ELSE here END AS dropped
FROM (
    SELECT unnest(from_json(coalesce(getvariable('rows'), '[]')::JSON,
        '[{"gone": "INTEGER", "here": "INTEGER", "kept": "INTEGER"}]'), max_depth := 2)
);

UPDATE files SET
    path = file.path, size = file.size, mtime_ns = file.mtime_ns, ctime_ns = file.ctime_ns,
    inode = file.inode, missing = file.missing, artist = file.artist, title = file.title,
    album = file.album, album_artist = file.album_artist, genre = file.genre, bpm = file.bpm,
    tag_text = file.tag_text, tagged_key = file.tagged_key, search_text = file.search_text,
    title_key = file.title_key, written_key = file.written_key,
    titled_confidence = file.titled_confidence,
    -- The next scan looks at an album again, since the copy may have another sheet or none.
    sheets = if(file.is_album OR old.is_album, 'unread', file.sheets),
    sheet_warning = file.sheet_warning,
    warning = file.warning, correction = coalesce(file.correction, old.correction),
    own_tempo = coalesce(file.own_tempo, old.own_tempo)
FROM pairs
JOIN files AS file ON file.id = pairs.here
JOIN files AS old ON old.id = pairs.gone
WHERE files.id = pairs.kept;

-- The songs that stay take the corrections of their twins. One with a correction that no twin could
-- take stays too, as a missing song.
UPDATE files SET
    correction = coalesce(files.correction, twin.correction),
    own_tempo = coalesce(files.own_tempo, twin.own_tempo)
FROM pairs JOIN files AS twin ON twin.album_id = dropped
WHERE files.album_id = kept AND files.audio_id = twin.audio_id;
DELETE FROM files USING pairs
WHERE files.album_id = dropped AND (
    (files.correction IS NULL AND files.own_tempo IS NULL) OR EXISTS (
        FROM files AS twin
        WHERE twin.album_id = kept AND twin.audio_id = files.audio_id
          AND (files.correction IS NULL OR files.correction = twin.correction)
          AND (files.own_tempo IS NULL OR files.own_tempo = twin.own_tempo)
    )
);
UPDATE files SET album_id = kept, retired = true FROM pairs WHERE album_id = dropped;

-- The file that stays has a history of its own from the first run that wrote to it.
-- The other file's later entries are set aside under an unused id, in case that file comes back.
CREATE OR REPLACE TEMP TABLE own AS
SELECT gone, since, nextval('track_ids') AS aside
FROM (SELECT gone, min(run_id) AS since FROM pairs JOIN journal ON track_id = here GROUP BY gone);
UPDATE journal SET track_id = aside, state = if(state = 'undone', state, 'superseded')
FROM own
WHERE journal.track_id = own.gone AND journal.run_id >= own.since;
UPDATE journal SET track_id = kept FROM pairs WHERE track_id = dropped;

UPDATE memberships SET track_id = kept
FROM pairs
WHERE track_id = dropped AND (method, kept) NOT IN (SELECT (method, track_id) FROM memberships);
UPDATE clusters SET typical_id = kept FROM pairs WHERE typical_id = dropped;

DELETE FROM files WHERE id IN (SELECT dropped FROM pairs);
