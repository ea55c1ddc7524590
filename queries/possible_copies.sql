-- The `count` pieces of coded audio whose chroma is nearest that of `track`: the tracks of each.
SELECT list(id ORDER BY id) AS ids
FROM files JOIN features USING (id)
WHERE NOT missing
GROUP BY audio_id
ORDER BY min(array_distance(
    chroma_summary, (SELECT chroma_summary FROM features WHERE id = getvariable('track')::INTEGER)
)), audio_id
LIMIT coalesce(getvariable('count')::INTEGER, 0);
