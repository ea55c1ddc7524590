"""Finding the playlist of a collection that a user means by a name."""

import logging
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

from indexer.errors import FileError, NoSuchPlaylistError
from indexer.formats.file_format import Entry, Playlist
from indexer.text import counted, fold

log = logging.getLogger(__name__)

_SUGGESTED = 3  # names in the message itself; more are listed below it


def entries_of(path: Path, playlists: Sequence[Playlist], name: str | None) -> list[Entry]:
    """`name` may have folders before it, as in "Gigs/Friday". An only playlist needs no name."""
    if not playlists:
        raise FileError(path, "holds no playlist")
    labelled = dict(zip(_labels(playlists), playlists, strict=True))
    if name is not None:
        label = _label_meant(path, labelled, name)
    elif len(labelled) == 1:
        (label,) = labelled
        log.warning('%s: taking its only playlist, "%s"', path, label)
    else:
        cause = f"has {counted(len(labelled), 'playlist')}; choose one with --playlist-name"
        raise NoSuchPlaylistError(path, cause, (*labelled,))
    if (entries := labelled[label].entries) is None:
        advice = "copy its tracks into a plain playlist"
        raise FileError(path, f'"{label}" is a smart list, whose tracks are not stored; {advice}')
    return [*entries]


def _labels(playlists: Sequence[Playlist]) -> list[str]:
    """Each name with its folders. Equal names in one folder are numbered, as in "Friday [2]"."""
    plain = ["/".join(each.names) for each in playlists]
    counts, numbers, labels = Counter(plain), Counter[str](), []
    for text in plain:
        label = text
        while counts[text] > 1 and label in counts:
            numbers[text] += 1
            label = f"{text} [{numbers[text]}]"
        labels.append(label)
    return labels


def _label_meant(path: Path, labelled: dict[str, Playlist], name: str) -> str:
    """Case and accents count only where they tell two playlists apart.

    A full label wins over a partial one, or a playlist outside any folder could not be named.
    """
    found = _called(labelled, name, str) or _called(labelled, name, _loose)
    if name in labelled and (others := [label for label in found if label != name]):
        log.warning('%s: taking "%s", and not %s', path, name, _alternatives(others))
        return name
    if len(found) == 1:
        return found[0]
    if found:
        cause = f'has {len(found)} playlists called "{name}"; name {_alternatives(found)}'
        raise NoSuchPlaylistError(path, cause)
    near = _near(labelled, name)
    if 0 < len(near) <= _SUGGESTED:
        cause = f'has no playlist "{name}"; did you mean {_alternatives(near)}?'
        raise NoSuchPlaylistError(path, cause)
    cause = f'has no playlist "{name}"; choose another with --playlist-name'
    raise NoSuchPlaylistError(path, cause, (*(near or labelled),))


def _called(labelled: dict[str, Playlist], name: str, form: Callable[[str], str]) -> list[str]:
    wanted = form(name)
    return [
        label for label, each in labelled.items() if wanted in map(form, _spellings(label, each))
    ]


def _spellings(label: str, playlist: Playlist) -> list[str]:
    """Every way to name it: after none, some or all of its folders, with or without its number."""
    number = label.removeprefix("/".join(playlist.names))
    ends = ["/".join(playlist.names[first:]) for first in range(len(playlist.names))]
    return [*ends, *(end + number for end in ends if number)]


def _near(labelled: dict[str, Playlist], name: str) -> list[str]:
    """The labels that contain the name or are spelled like it, the most similar first."""
    from difflib import SequenceMatcher

    wanted = _loose(name)
    similarity = {
        label: max(SequenceMatcher(None, _loose(t), wanted).ratio() for t in _spellings(label, p))
        for label, p in labelled.items()
    }
    near = [label for label in labelled if similarity[label] >= 0.7 or wanted in _loose(label)]
    return sorted(near, key=similarity.__getitem__, reverse=True)


def _loose(name: str) -> str:
    return " ".join(fold(name).split())


def _alternatives(labels: Sequence[str]) -> str:
    return " or ".join(f'"{label}"' for label in labels)
