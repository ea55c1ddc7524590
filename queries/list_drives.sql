-- The folders that may be drives of their own.
SELECT path, inode, is_mount FROM drives ORDER BY path;
