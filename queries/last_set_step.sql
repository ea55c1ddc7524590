-- The last change to a set, if it can be taken back.
SELECT step, action, set_id FROM set_steps WHERE action IS NOT NULL ORDER BY step DESC LIMIT 1;
