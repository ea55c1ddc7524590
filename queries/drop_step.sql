-- Remove the step `step`, of a set or of a correction.
DELETE FROM set_steps WHERE step = getvariable('step')::INTEGER;
DELETE FROM correction_steps WHERE step = getvariable('step')::INTEGER;
