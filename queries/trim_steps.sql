-- Keep the last `count` steps of each kind, and of the older ones those that a set stands on.
DELETE FROM correction_steps WHERE step IN (
    SELECT step FROM correction_steps QUALIFY row_number() OVER (ORDER BY step DESC) > getvariable('count')::INTEGER
);
UPDATE set_steps SET action = NULL WHERE action IS NOT NULL AND step IN (
    SELECT step FROM set_steps QUALIFY row_number() OVER (ORDER BY step DESC) > getvariable('count')::INTEGER
);
DELETE FROM set_steps WHERE step IN (
    SELECT step FROM set_steps WHERE action IS NULL
    QUALIFY name IS NULL OR step < max(step) OVER (PARTITION BY set_id)
);
