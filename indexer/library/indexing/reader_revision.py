"""The version of how files are read, which is stored with each track.

If a track has another version, a scan reads its tags again, even if the file is unchanged. A track
from tonal 1.0 has none. Its audio is checked too, since that release misread a few kinds of file.
"""

from indexer.library.settings import Settings

_TAGS = 4  # raise it whenever `read_tags` gives other values for a file


def reader_version(settings: Settings) -> str:
    return f"{_TAGS} {settings.tag_encoding or 'auto'}" + " whole" * (not settings.cue_sheets)
