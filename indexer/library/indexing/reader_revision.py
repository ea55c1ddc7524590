"""The version of how files are read, which is stored with each track.

A scan reads the tags of an unchanged file again if its track has another. A track of tonal 1.0 has
none, and its audio is checked too, since that release decoded a few kinds of file wrongly.
"""

from indexer.library.settings import Settings

_TAGS = 4  # raise it whenever `read_tags` gives other values for a file


def reader_version(settings: Settings) -> str:
    return f"{_TAGS} {settings.tag_encoding or 'auto'}" + " whole" * (not settings.cue_sheets)
