-- Add or update the rhythms in the JSON array `rows`, if their tracks are still there.
MERGE INTO rhythms
USING (
    SELECT * REPLACE (from_base64(periodicity) AS periodicity)
    FROM (
        SELECT unnest(from_json(coalesce(getvariable('rows'), '[]'), '[{
            "id": "INTEGER", "rhythm_version": "INTEGER", "tempo_version": "VARCHAR",
            "periodicity": "VARCHAR", "bpm": "DOUBLE",
            "chance_of_half": "FLOAT", "chance": "FLOAT", "chance_of_double": "FLOAT"
        }]'), max_depth := 2)
    )
    WHERE id IN (SELECT id FROM files)
) AS new ON rhythms.id = new.id
WHEN MATCHED THEN UPDATE SET
    rhythm_version = new.rhythm_version, tempo_version = new.tempo_version,
    periodicity = new.periodicity, bpm = new.bpm, chance_of_half = new.chance_of_half,
    chance = new.chance, chance_of_double = new.chance_of_double
WHEN NOT MATCHED THEN INSERT BY NAME;
