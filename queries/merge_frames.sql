-- Have the next checkpoint merge one run of small row groups, taken to hold `batches`.
SET max_vacuum_tasks = 1;
UPDATE housekeeping SET chroma_batches = chroma_batches - coalesce(getvariable('batches')::INTEGER, 0);
