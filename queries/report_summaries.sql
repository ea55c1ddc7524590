-- The chroma summary of each track that passes the filters, in the order of list_tracks.sql.
SELECT chroma_summary FROM selection ORDER BY path, id;
