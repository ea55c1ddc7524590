"""The ID3v1 tag at the end of a file. We read it and step around it, and never change it."""

from typing import BinaryIO

from indexer.tags.fields import read_at, size_of

_LENGTH = 128
_LYRICS_END = b"LYRICS200"
_NO_GENRE = 255


def read_id3v1(file: BinaryIO) -> dict[str, str]:
    """The fields that are filled, by the names of their ID3v2.3 frames."""
    tag = _stored(file)
    if not tag:
        return {}
    spans = {"TIT2": (3, 33), "TPE1": (33, 63), "TALB": (63, 93), "TYER": (93, 97)}
    texts = {
        name: tag[start:end].split(b"\0")[0].strip().decode("latin-1")
        for name, (start, end) in (spans | {"COMM:ID3v1 Comment": (97, 127)}).items()
    }
    if tag[125] == 0 and tag[126]:
        texts["TRCK"] = str(tag[126])
    if tag[127] != _NO_GENRE:
        texts["TCON"] = genre_name(str(tag[127]))
    return {name: text for name, text in texts.items() if text}


def genre_name(text: str) -> str:
    """Spell out the numbers that ID3 has for genres: "17" and "(17)" are both "Rock"."""
    if not text.startswith("(") and not text.isdecimal():
        return text
    from mutagen.id3 import TCON

    genres: list[str] = TCON(text=[text]).genres  # type: ignore[no-untyped-call]
    return "\0".join(genre for genre in genres if genre != "Unknown")


def start_of_trailers(file: BinaryIO) -> int:
    """Where ID3v1, and a Lyrics3v2 block before it, begin: the end of the file if it has none."""
    end = size_of(file) - len(_stored(file))
    lyrics = read_at(file, end - 15, 15)
    if lyrics.endswith(_LYRICS_END) and lyrics[:6].isdigit():
        start = end - 15 - int(lyrics[:6])
        if read_at(file, start, 11) == b"LYRICSBEGIN":
            return start
    return end


def _stored(file: BinaryIO) -> bytes:
    size = size_of(file)
    tag = read_at(file, size - _LENGTH, _LENGTH)
    # The "TAG" may be the middle of an "APETAGEX", or part of that tag's text.
    in_ape = b"APETAGEX" in (read_at(file, size - _LENGTH - 3, 8), tag[-32:-24])
    return tag if tag.startswith(b"TAG") and not in_ape else b""
