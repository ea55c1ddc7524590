-- A random text that no other database has, unless it is a copy of this one.
SELECT identity FROM library_identity;
