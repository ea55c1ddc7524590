-- The tracks that pass the filters, with the fields that records/track.py declares.
FROM listing;
