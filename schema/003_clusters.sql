-- What lets a clustering go on from the last one.

ALTER TABLE clusterings ADD COLUMN requested INTEGER;  -- the user's -k, if any
ALTER TABLE clusterings ADD COLUMN tracks INTEGER;     -- how many the run placed

ALTER TABLE memberships ADD COLUMN trait UTINYINT;       -- cluster_trait when it was placed
ALTER TABLE memberships ADD COLUMN provisional BOOLEAN;  -- placed since the last run, not by it

CREATE TABLE clusters (
    id         INTEGER NOT NULL,
    method     VARCHAR NOT NULL,
    label      VARCHAR NOT NULL,
    typical_id INTEGER NOT NULL  -- the most typical track, which by contour is the median
);

-- Ids come from one counter, so that none ever means two things. A run is worked out with the
-- database closed, and `runs` tells it whether another was stored meanwhile.
CREATE TABLE cluster_counters (next_id INTEGER NOT NULL, runs INTEGER NOT NULL);
INSERT INTO cluster_counters VALUES (1, 0);

-- The coarse fact that a track's place rests on: its key, its signature or its strongest note.
-- A track whose trait has changed is placed anew. One with none cannot be clustered.
CREATE MACRO cluster_trait(method, key, summary) AS CASE
    WHEN key IS NULL THEN NULL
    WHEN method = 'key' THEN key
    WHEN method = 'signature' THEN (key + 3 * (key // 12)) % 12
    WHEN list_max(summary) > 0 THEN list_position(summary, list_max(summary)) - 1
END::UTINYINT;

-- The tracks that the variable `method` can judge, each with its place. Keys are taken as they are
-- listed; the other methods leave alone any track that is not of the variable `chroma_version`.
CREATE VIEW placements AS
SELECT
    catalogue.id, key, correction, probabilities, chroma_summary,
    cluster_trait(getvariable('method')::VARCHAR, key, chroma_summary) AS trait,
    placed.trait AS placed_trait, cluster_id, provisional
FROM catalogue
LEFT JOIN memberships AS placed
    ON track_id = catalogue.id AND method = getvariable('method')::VARCHAR
WHERE NOT missing AND (
    getvariable('method')::VARCHAR IN ('key', 'signature')
    OR chroma_version = getvariable('chroma_version')::INTEGER
);
