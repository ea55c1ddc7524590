-- For `method` and `chroma_version`: the tracks that can be clustered, those of them that are still
-- as the last run placed them, and the tracks whose place is lacking or out of date.
SELECT
    count(trait) AS tracks,
    count(*) FILTER (trait = placed_trait AND NOT provisional) AS settled,
    count(*) FILTER (trait IS DISTINCT FROM placed_trait) AS misplaced
FROM placements;
