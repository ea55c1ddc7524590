-- How many selected tracks were analysed before there were chords, and wait for a scan.
SELECT count(*) FROM selection WHERE chord_starts IS NULL;
