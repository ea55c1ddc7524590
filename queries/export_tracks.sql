-- The public view of the tracks that pass the filters, in their order.
SELECT tracks.*
FROM tracks JOIN (SELECT id, row_number() OVER () AS place FROM listing) USING (id)
ORDER BY place;
