-- The tables that hold features: `chroma`, and each that has a column for a feature's revision.
SELECT DISTINCT table_name
FROM duckdb_columns() JOIN duckdb_tables() USING (database_name, schema_name, table_name)
WHERE database_name = current_database()
  AND (table_name = 'chroma' OR ends_with(column_name, '_version'))
  AND table_name NOT IN ('files', 'housekeeping');
