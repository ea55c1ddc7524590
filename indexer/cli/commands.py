"""The Typer application with all its commands."""

from importlib import import_module

from indexer.cli.app import app

__all__ = ["app"]

# Importing a module registers its commands.
for _module in (
    "tour",
    "indexing",
    "tracks",
    "corrections",
    "tagging",
    "similar",
    "progression",
    "cluster",
    "playlists",
    "plan",
    "report",
    "serve",
    "export",
    "evaluate",
):
    import_module(f"indexer.cli.{_module}")
