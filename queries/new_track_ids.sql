-- `count` ids that no track has ever had.
SELECT nextval('track_ids') FROM range(coalesce(getvariable('count')::INTEGER, 0));
