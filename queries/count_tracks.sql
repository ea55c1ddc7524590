-- The counts that `tonal status` shows.
SELECT
    count(*) FILTER (NOT missing) AS tracks,
    count(*) FILTER (missing) AS missing,
    count(*) FILTER (NOT missing AND key IS NULL) AS without_key,
    count(*) FILTER (NOT missing AND correction IS NOT NULL) AS corrected,
    count(*) FILTER (NOT missing AND tagged_key IS NOT NULL) AS tagged,
    count(*) FILTER (NOT missing AND is_mistagged) AS mismatched,
    coalesce(sum(duration) FILTER (NOT missing), 0) AS seconds
FROM catalogue;
