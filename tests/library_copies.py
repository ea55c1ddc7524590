"""A test's own copy of a library that was made once, which is far quicker than making it again."""

import shutil

from indexer import Library, Settings
from indexer.store import files, moves


def copy_library(folder, database, music=None):
    """Copy `folder`/library.duckdb to `database`, and with `music` also `folder`/music to there."""
    database.path.parent.mkdir(exist_ok=True)
    shutil.copy(folder / "library.duckdb", database.path)
    if music:
        shutil.copytree(folder / "music", music, dirs_exist_ok=True)
        with database.write() as session:
            moves.rename_folder(session, folder / "music", music)
            moves.save_drives(session, [])
            files.save_folders(session, [music])
    return Library(database.path, settings=Settings(jobs=1))
