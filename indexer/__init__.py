"""Index a music library by its tonality.

The names in `api.__all__` are the public API, and docs/reference/python.md describes them. The
modules below this package are not. The names load on first use, so that the command line starts
at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from indexer.api import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        api = import_module("indexer.api")
        if name not in ("__all__", *api.__all__):
            raise AttributeError(f"module 'indexer' has no attribute '{name}'")
        return getattr(api, name)

    def __dir__() -> list[str]:
        return [*import_module("indexer.api").__all__]
