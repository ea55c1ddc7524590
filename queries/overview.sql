-- What the page shows of each selected track, in order. -1 stands for no key, and 0 for no number.
SELECT
    id,
    path,
    coalesce(artist, '') AS artist,
    coalesce(album, '') AS album,
    coalesce(title, '') AS title,
    duration,
    coalesce(key::TINYINT, -1) AS key,
    coalesce(runner_up::TINYINT, -1) AS runner_up,
    coalesce(tagged_key::TINYINT, -1) AS tagged_key,
    round(confidence::DOUBLE, 4) AS confidence,
    correction IS NOT NULL AS corrected,
    coalesce(cluster, 0) AS cluster,
    coalesce(tempo, 0) AS tempo,
    if(coalesce(own_tempo, bpm) IS NULL, coalesce(tempo_confidence, 0), 1) AS tempo_confidence,
    chroma_summary[1] AS share_0, chroma_summary[2] AS share_1, chroma_summary[3] AS share_2,
    chroma_summary[4] AS share_3, chroma_summary[5] AS share_4, chroma_summary[6] AS share_5,
    chroma_summary[7] AS share_6, chroma_summary[8] AS share_7, chroma_summary[9] AS share_8,
    chroma_summary[10] AS share_9, chroma_summary[11] AS share_10, chroma_summary[12] AS share_11
FROM selection
ORDER BY if(getvariable('from_playlist'), list_position(getvariable('only_ids')::INTEGER[], id), 0), path, id;
