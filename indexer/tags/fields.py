"""Where each field lives in each family of tags, and what all tags have in common."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from mutagen import PaddingInfo

from indexer.tags.splices import Splice, UnsafeError

Family = StrEnum("Family", "ID3 VORBIS APE MP4 ASF OTHER")
# SHARED_KEY is a field that some programs fill with a key and others with data of their own.
# NOTE is a comment with a description, which players do not show as the comment.
Role = StrEnum(
    "Role",
    "TITLE ARTIST ALBUM ALBUM_ARTIST COMPOSER GENRE YEAR TRACK BPM KEY SHARED_KEY COMMENT NOTE",
)
KEYS, COMMENTS = (Role.KEY, Role.SHARED_KEY), (Role.COMMENT, Role.NOTE)

_ITUNES = "----:com.apple.iTunes:"
# The name that we write in each `Family`, and last the other names that we read. Conversions
# carry names from one family into another, so each name is read in all of them.
_NAMES = {
    Role.TITLE: ("TIT2", "TITLE", "Title", "©nam", "Title", "INAM NAME"),
    Role.ARTIST: ("TPE1", "ARTIST", "Artist", "©ART", "Author", "IART AUTH"),
    Role.ALBUM: ("TALB", "ALBUM", "Album", "©alb", "WM/AlbumTitle", "IPRD"),
    Role.ALBUM_ARTIST: ("TPE2", "ALBUMARTIST", "Album Artist", "aART", "WM/AlbumArtist", ""),
    Role.COMPOSER: ("TCOM", "COMPOSER", "Composer", "©wrt", "WM/Composer", "IMUS"),
    Role.GENRE: ("TCON", "GENRE", "Genre", "©gen", "WM/Genre", "gnre IGNR"),
    Role.YEAR: ("TYER", "DATE", "Year", "©day", "WM/Year", "TDRC ICRD"),
    Role.TRACK: ("TRCK", "TRACKNUMBER", "Track", "", "WM/TrackNumber", "ITRK IPRT"),
    Role.BPM: ("TBPM", "BPM", "BPM", "tmpo", "WM/BeatsPerMinute", "TEMPO fBPM IBPM"),
    Role.KEY: ("TKEY", "INITIALKEY", "INITIALKEY", _ITUNES + "initialkey", "WM/InitialKey", "TKE"),
    Role.SHARED_KEY: ("", "KEY", "", "", "", "IKEY KeySignature"),
    Role.COMMENT: ("COMM", "COMMENT", "Comment", "©cmt", "WM/Comments", "DESCRIPTION ICMT ANNO"),
}
V1_COMMENT = "COMM:ID3v1 Comment"  # mutagen's name for it
WMA_KEY_FOR_BEETS = "INITIALKEY"
WHOLE_BPM_NAMES = ("TBPM", "TBP", "tmpo", "WM/BeatsPerMinute", "IBPM")  # as their formats define
DECIMAL_BPM_NAMES = ("txxx:fbpm", f"{_ITUNES}bpm".lower(), f"{_ITUNES}fbpm".lower(), "fbpm")
_IGNORED_IN_NAMES = re.compile(r"^txxx:|^----:[^:]*:|\(.*\)|[ _-]")


def _bare(name: str) -> str:
    return _IGNORED_IN_NAMES.sub("", name.lower())


_ROLES = {_bare(V1_COMMENT): Role.COMMENT, "comments": Role.COMMENT} | {
    _bare(name): role
    for role, (*written, others) in _NAMES.items()
    for name in filter(None, [*written, *others.split()])
}


def role_of(name: str) -> Role | None:
    return _ROLES.get(_bare(name)) or (Role.NOTE if name.startswith("COMM:") else None)


@dataclass(frozen=True, slots=True)
class Field:
    """One entry of a tag. A NUL in `text` separates several values.

    `raw` is the entry as it was read, and is saved as it is unless the field is `edited`. A
    `legacy` text is in an unknown code page, and has one character for each byte, as in Latin-1.
    """

    name: str
    role: Role | None
    text: str = ""
    raw: bytes = b""
    legacy: bool = False
    edited: bool = False

    @classmethod
    def of(cls, name: str, value: bytes, raw: bytes = b"", *, legacy: bool = False) -> "Field":
        """A field whose value ought to be UTF-8, unless it is known to be `legacy`."""
        try:
            text = value.decode("latin-1" if legacy else "utf-8")
        except UnicodeDecodeError:
            text, legacy = value.decode("latin-1"), True
        return cls(name, role_of(name), text.rstrip("\0"), raw, legacy)

    @property
    def value(self) -> bytes:
        return self.text.encode("latin-1" if self.legacy else "utf-8")


class Tag:
    """One tag of an open file, or the place where it would go. This base class is read-only."""

    family = Family.OTHER

    def __init__(self, fields: Sequence[Field] = (), flaw: str | None = None) -> None:
        self.fields = list(fields)
        self.flaw = flaw  # why the tag, though it may be partly readable, must not be changed

    @property
    def is_blank(self) -> bool:
        return not any(field.text.strip() for field in self.fields)

    @property
    def is_parsed(self) -> bool:
        """False for what only FFmpeg found, and for a tag that could not be read."""
        return type(self) is not Tag

    def name_for(self, role: Role) -> str:
        """The name that we write for this role, or "" if we add no such field to this tag."""
        return dict(zip(Family, _NAMES[role][:-1], strict=False)).get(self.family, "")

    def is_usual(self, field: Field) -> bool:
        """Whether the field has the very name that we would give it."""
        fold = str.lower if self.family in (Family.VORBIS, Family.APE) else str
        return field.role is not None and fold(field.name) == fold(self.name_for(field.role))

    def save(self, fields: Sequence[Field]) -> list[Splice]:
        """The splices that make the tag hold `fields`. mutagen only saves to a copy in memory."""
        raise UnsafeError("it has a key in a place that tonal cannot change")


def keep_padding(info: PaddingInfo) -> int:
    """Use the padding that there is, and add none."""
    return max(int(info.padding), 0)
