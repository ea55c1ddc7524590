-- How sure the changes of key are; see detection/estimate.py. The next scan fills these in, as it
-- renews the keys.

-- For each section, the chance of each key. Null if the track has only one section.
ALTER TABLE features ADD COLUMN section_probabilities FLOAT[][];
-- The keys, other than its own, that the track surely visits.
ALTER TABLE features ADD COLUMN modulations UTINYINT[];
