-- The small columns that a search ranks by, for each selected track. Twelve plain columns reach
-- NumPy far sooner than one of arrays.
SELECT
    id,
    key IS NULL AS is_keyless,
    coalesce(key, 0) AS key,
    coalesce(opening_key, key, 0) AS opening_key,
    confidence,
    coalesce(tempo, 0)::DOUBLE AS tempo,
    chroma_summary[1] AS share_0, chroma_summary[2] AS share_1, chroma_summary[3] AS share_2,
    chroma_summary[4] AS share_3, chroma_summary[5] AS share_4, chroma_summary[6] AS share_5,
    chroma_summary[7] AS share_6, chroma_summary[8] AS share_7, chroma_summary[9] AS share_8,
    chroma_summary[10] AS share_9, chroma_summary[11] AS share_10, chroma_summary[12] AS share_11
FROM selection;
