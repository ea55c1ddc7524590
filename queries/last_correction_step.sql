-- The last correction that was made in the page.
FROM correction_steps ORDER BY step DESC LIMIT 1;
