"""Index a music library by its tonality.

The names in `__all__` are the public API, and docs/python.md describes them. The modules below
this package are not. The names load on first use, so that the command line starts at once.
"""

# ruff: noqa: F403, F405

from importlib import import_module
from typing import TYPE_CHECKING

from indexer.errors import DatabaseError, FileError, NoSuchTrackError, TonalError, UsageError

__all__ = [
    "Cluster", "ClusterMethod", "Clustering", "DatabaseError", "FileError", "FileKey", "Filters",
    "Key", "KeyMethod", "Library", "LibraryStatus", "Measure", "Mode", "Neighbour",
    "NoSuchTrackError", "Notation", "Result", "ScanReport", "Settings", "Step", "TonalError",
    "Track", "TrackDetails", "UsageError", "detect_key", "format_key", "parse_key",
]  # fmt: skip

if TYPE_CHECKING:
    from indexer.api import *
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'indexer' has no attribute '{name}'")
        return getattr(import_module("indexer.api"), name)
