-- The public view of the tracks that pass the filters.
FROM tracks
WHERE id IN (SELECT id FROM selection)
ORDER BY if(getvariable('from_playlist'), list_position(getvariable('only_ids')::INTEGER[], id), 0), path;
