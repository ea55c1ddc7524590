-- The present tracks whose file or cue sheet has the `name`, however its accents are composed.
SELECT id
FROM files
WHERE NOT missing AND NOT is_album AND (
    ends_with(nfc_normalize(path), getvariable('name')::VARCHAR)
    OR nfc_normalize(sheet) = getvariable('name')::VARCHAR
);
