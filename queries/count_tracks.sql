-- The counts that `tonal status` shows, in the order of store.records.Counts.
SELECT
    count(*) FILTER (NOT missing),
    count(*) FILTER (missing),
    count(*) FILTER (NOT missing AND key IS NULL),
    count(*) FILTER (NOT missing AND correction IS NOT NULL),
    count(*) FILTER (NOT missing AND tagged_key IS NOT NULL),
    count(*) FILTER (NOT missing AND tagged_key <> key),
    coalesce(sum(duration) FILTER (NOT missing), 0)
FROM catalogue;
