-- The track whose words come nearest to `words`, for when none holds them all.
SELECT id
FROM (
    SELECT id, list_avg([
        list_max([jaro_winkler_similarity(wanted, word) FOR word IN words])
        FOR wanted IN getvariable('words')::VARCHAR[]
    ]) AS likeness
    FROM (SELECT id, regexp_extract_all(search_text, '[\pL\pN]+') AS words FROM files
          WHERE NOT missing AND NOT is_album)
)
WHERE likeness >= 0.8  -- a letter or two wrong in each word
ORDER BY likeness DESC, id
LIMIT 1;
