-- Add or update tracks from the JSON array `rows`. A correction stays, as does `found_ns`.
MERGE INTO files
USING (
    SELECT unnest(from_json(coalesce(getvariable('rows'), '[]'), '[{
        "id": "INTEGER", "path": "VARCHAR", "size": "BIGINT", "mtime_ns": "BIGINT",
        "ctime_ns": "BIGINT", "inode": "UBIGINT", "audio_id": "VARCHAR", "duration": "DOUBLE",
        "artist": "VARCHAR", "title": "VARCHAR", "album": "VARCHAR", "genre": "VARCHAR",
        "bpm": "DOUBLE", "tag_text": "VARCHAR", "tagged_key": "UTINYINT", "search_text": "VARCHAR",
        "album_artist": "VARCHAR", "warning": "VARCHAR", "reader_version": "VARCHAR",
        "found_ns": "BIGINT"
    }]'), max_depth := 2)
) AS seen ON files.id = seen.id
WHEN MATCHED THEN UPDATE SET
    path = seen.path, size = seen.size, mtime_ns = seen.mtime_ns, ctime_ns = seen.ctime_ns,
    inode = seen.inode, audio_id = seen.audio_id, duration = seen.duration, missing = false,
    artist = seen.artist, title = seen.title, album = seen.album, genre = seen.genre,
    bpm = seen.bpm, tag_text = seen.tag_text, tagged_key = seen.tagged_key,
    search_text = seen.search_text, album_artist = seen.album_artist, warning = seen.warning,
    reader_version = seen.reader_version
WHEN NOT MATCHED THEN INSERT BY NAME;
