-- Every track's inode. A file that has one is likely to be that track, moved.
SELECT inode FROM files;
