"""The user's own folders. Each is None for a user with no home, as a service's may be."""

import os
from pathlib import Path

from indexer.errors import UsageError


def expanded(path: Path) -> Path:
    """With a leading ~ replaced by the home folder. A name such as ~mix.m3u stays as it is."""
    whole = Path(os.path.expanduser(path))
    if whole.parts[:1] == ("~",):
        raise UsageError(f"you have no home folder for the ~ in {path}; give the whole path")
    return whole


def data_folder() -> Path | None:
    return _folder("user_data_path")


def settings_folder() -> Path | None:
    return _folder("user_config_path")


def cache_folder() -> Path | None:
    return _folder("user_cache_path")


def _folder(kind: str) -> Path | None:
    import platformdirs  # It is slow to load, and most commands are told their paths.

    try:
        folder: Path = getattr(platformdirs, kind)("tonal", appauthor=False)
    except RuntimeError:
        return None
    return folder if folder.is_absolute() else None  # Some releases leave a ~ as it is.
