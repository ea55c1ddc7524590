"""Sets of paths. Nothing here touches the disk."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

_MOST_SCOPES = 16  # each costs the query of the index one more comparison for every track


def is_within(path: Path, folders: Iterable[Path]) -> bool:
    return any(map(path.is_relative_to, folders))


def outermost(paths: Iterable[Path]) -> list[Path]:
    """Without repeats, and without any that lies inside another."""
    distinct = set(paths)
    return sorted(path for path in distinct if distinct.isdisjoint(path.parents))


def covering_paths(paths: Sequence[Path], roots: Sequence[Path]) -> list[Path]:
    """A few paths that cover all of `paths`. The deepest are replaced by their folders."""
    scopes = outermost(paths)
    while len(scopes) > _MOST_SCOPES and (inner := set(scopes).difference(roots)):
        deepest = max(len(path.parts) for path in inner)
        scopes = outermost(
            path.parent if path in inner and len(path.parts) == deepest else path for path in scopes
        )
    return scopes


def path_ending(path: Path, names: int) -> tuple[str, ...]:
    """The last `names` parts of a path, which may have been stored on another system."""
    return tuple(re.split(r"[/\\]", str(path))[-names:]) if names else ()
