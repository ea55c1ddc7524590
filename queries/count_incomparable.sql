-- How many tracks the view `selection` leaves out because their features are of another version.
SELECT count(*)
FROM features
WHERE [chroma_version, contour_version, sequence_version, descriptor_version]
      [:len(getvariable('only_versions')::INTEGER[])] <> getvariable('only_versions')::INTEGER[]
  AND id NOT IN (SELECT id FROM files WHERE missing);
