-- Every feature has a column for its revision. Until now these two went by that of the key.
ALTER TABLE features ADD COLUMN summary_version INTEGER DEFAULT 1;
ALTER TABLE features ADD COLUMN chords_version INTEGER DEFAULT 1;
