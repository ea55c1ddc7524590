-- The rows in the last row group of `chroma`. The next write takes them along if they are few.
ALTER TABLE housekeeping ADD COLUMN chroma_tail INTEGER DEFAULT 0;
