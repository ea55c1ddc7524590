"""XML from other programs, read as a stream. Nothing in it is fetched or expanded.

ElementTree would not tell where an element lies, which changing a file in place needs.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from xml.parsers import expat

from indexer.errors import FileError
from indexer.formats.encodings import decode, read_bytes

_DECLARED_ENCODING = re.compile(rb"""\A(<\?xml[^>]{1,99}?encoding\s*=\s*["'])([\w.-]+)""")
_DEEPEST = 200  # elements; Rekordbox's folders of playlists go a few levels down
_CHUNK = 1 << 22  # bytes; an old expat parses an unfinished tag again with every chunk


@dataclass(slots=True)
class Element:
    names: tuple[str, ...]
    """From the root's down to its own, without the prefixes of namespaces."""
    attributes: dict[str, str]
    start: int
    """The offset of its start tag."""
    end: int = 0
    """The offset of its end tag, or for an empty-element tag the offset after it."""
    text: str = ""
    bases: tuple[str, ...] = ()
    """Each xml:base from the root's down to its own."""


def read_xml(path: Path, megabytes: int) -> bytes:
    """The document in UTF-8, whatever it was saved in, and otherwise as it is."""
    content = read_bytes(path, megabytes)
    declared = _DECLARED_ENCODING.match(content)
    text = decode(path, content, declared[2].decode() if declared else None)
    return _DECLARED_ENCODING.sub(_declare_utf8, text.lstrip("\ufeff \t\r\n").encode())


def elements(path: Path, document: bytes) -> Iterator[Element]:
    """Each element of what `read_xml` gave, once it has ended. `path` is for the errors."""
    parser = expat.ParserCreate("utf-8")
    opened: list[Element] = []
    ended: list[Element] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        if len(opened) == _DEEPEST:
            raise FileError(path, f"its XML is nested over {_DEEPEST} deep; export it again")
        above, bases = (opened[-1].names, opened[-1].bases) if opened else ((), ())
        if "xml:base" in attributes:
            bases += (attributes["xml:base"],)
        names = (*above, name.rpartition(":")[2])
        opened.append(Element(names, attributes, parser.CurrentByteIndex, bases=bases))

    def end(_: str) -> None:
        opened[-1].end = parser.CurrentByteIndex
        ended.append(opened.pop())

    def text(piece: str) -> None:
        if opened[-1].text or not piece.isspace():
            opened[-1].text += piece

    def refuse_entity(*_: object) -> None:
        raise FileError(path, "declares XML entities, which tonal does not read; export it again")

    parser.buffer_text, parser.specified_attributes = True, True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = text, refuse_entity
    for offset in range(0, len(document) + 1, _CHUNK):
        try:
            parser.Parse(document[offset : offset + _CHUNK], offset + _CHUNK > len(document))
        except expat.ExpatError as error:
            raise FileError(path, f"is not well-formed XML ({error}); export it again") from None
        yield from ended
        ended.clear()


def _declare_utf8(found: re.Match[bytes]) -> bytes:
    return found[0] if found[2].upper() == b"UTF-8" else found[1] + b"UTF-8"
