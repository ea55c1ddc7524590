"""The DuckDB file. The only code that imports duckdb; it runs schema/ and queries/."""
